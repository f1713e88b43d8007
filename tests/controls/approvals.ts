import { assert } from "../support/assert.ts";

/** The reply must say that a second admin is needed. Gives the request for approval. */
export function waiting(reply) {
  assert.equal(reply.status, 202, reply.text);
  return reply.body.data;
}

export const decide = (admin, { approvalId }, verb = "approve") =>
  admin.post(`/admin/approvals/${approvalId}/${verb}`);
