/** A staff request that waits for a second super admin. See sql/approvals. */
import { Buffer } from "node:buffer";
import { z } from "zod";
import { Refusal } from "../refusal.ts";
import type { Endpoint } from "./endpoint.ts";
import { Id, Money, Time } from "./fields.ts";
import type { Sent } from "./input.ts";
import { keyReused, type Refusals } from "./refusals.ts";

export const APPROVAL_STATUSES = ["PENDING", "APPROVED", "REJECTED"] as const;

export const Approval = z.object({
  approvalId: Id,
  status: z.enum(APPROVAL_STATUSES),
  action: z.string().meta({ description: "What the audit log will call it", example: "WALLET_CREDITED" }),
  subjectId: z.string().nullable(),
  summary: z.string().meta({ example: "Credit the wallet of Duka Bora with 500,000 TZS" }),
  amount: Money.nullable(),
  note: z.string().nullable(),
  requestedBy: Id,
  requestedByName: z.string().nullable(),
  decidedBy: Id.nullable(),
  decidedByName: z.string().nullable(),
  decisionNote: z.string().nullable(),
  createdAt: Time,
  decidedAt: Time.nullable(),
}).meta({ id: "Approval" });

export const WAITING = "A second super admin must approve this. Nothing has changed yet";

export const waitingRefusals: Refusals = {
  APPROVAL_REJECTED: [400, "The request with this idempotency key was rejected."],
  ...keyReused,
};

/** A request as it is kept. A file is kept as base64. */
export const Act = z.object({
  method: z.string(),
  path: z.string(),
  params: z.record(z.string(), z.string()),
  query: z.record(z.string(), z.string()),
  rawBody: z.string(),
  idempotencyKey: z.string().optional(),
  upload: z.string().transform((text) => new Uint8Array(Buffer.from(text, "base64"))).optional(),
});

export class Waiting {
  constructor(readonly approval: z.output<typeof Approval>) {}
}

export function needsApproval(error: unknown): error is Refusal {
  return error instanceof Refusal && error.code === "APPROVAL_NEEDED";
}

/** Handles a request, or keeps it for later if its procedure wants a second super admin. */
export async function handleOrWait(
  endpoint: Endpoint,
  context: Parameters<Endpoint["handle"]>[0],
  sent: Sent,
): Promise<unknown> {
  try {
    return await endpoint.handle(context);
  } catch (error) {
    if (!needsApproval(error)) throw error;
    const upload = sent.upload && Buffer.from(sent.upload).toString("base64");
    const act = { method: endpoint.method, path: endpoint.path, ...sent, upload };
    const terms = { params: context.params, query: context.query, body: context.body ?? upload };
    return new Waiting(
      Approval.parse(await context.call("approvals.open", { ...error.details, act, terms })),
    );
  }
}
