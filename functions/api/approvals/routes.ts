import { z } from "zod";
import { type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, Noted } from "../../_shared/http/fields.ts";
import { understand } from "../../_shared/http/input.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { PassedOn, type Refusals } from "../../_shared/http/refusals.ts";
import { Act, Approval, APPROVAL_STATUSES } from "../../_shared/http/waiting.ts";
import { Refusal } from "../../_shared/refusal.ts";
import { loadEveryFeature } from "../features.ts";

const ApprovalId = z.object({ approvalId: Id });
const Kept = z.object({ act: Act, requestedBy: z.string() });

const undecidable: Refusals = {
  APPROVAL_NOT_FOUND: [404, "There is no such request for approval."],
  APPROVAL_ALREADY_DECIDED: [400, "This request has already been {status}."],
};

const list = endpoint({
  id: "listApprovals",
  method: "GET",
  path: "/admin/approvals",
  summary: "List the requests that need, or needed, a second super admin",
  access: "staff",
  query: PageQuery.extend({ status: filter(choice(APPROVAL_STATUSES)) }),
  message: "Approvals retrieved successfully",
  data: pageOf(Approval),
  handle: ({ call, query }) => call("approvals.list", query),
});

const approve = endpoint({
  id: "grantApproval",
  method: "POST",
  path: "/admin/approvals/{approvalId}/approve",
  summary: "Approve another super admin's request, which checks it afresh and carries it out",
  access: "staff",
  params: ApprovalId,
  body: Noted,
  endsWaits: true,
  message: "Request approved and carried out",
  data: Approval,
  refusals: {
    ...undecidable,
    OWN_REQUEST: [403, "You asked for this, so another super admin must approve it."],
    REQUESTER_GONE: [400, "Whoever asked for this is no longer a super admin, so it can only be rejected."],
    APPROVAL_OUTDATED: [400, "This would no longer do what was asked for. Reject it, and ask again."],
  },
  async handle(context) {
    const { call, params: { approvalId: id }, body: { note } } = context;
    const { act, requestedBy } = Kept.parse(await call("approvals.start_approving", { id }));
    const route = Object.values(await loadEveryFeature()).flat()
      .find(({ method, path, mayWait }) => mayWait && method === act.method && path === act.path);
    if (!route) throw new Refusal("APPROVAL_OUTDATED");

    await route.handle({
      ...context,
      ...understand(route, act),
      call: (procedure, args) => call(procedure, args, { id, requestedBy, note }),
    }).catch((error) => {
      throw error instanceof Refusal ? new PassedOn(error, route.refusals) : error;
    });
    return await call("approvals.finish_approving", { id, note });
  },
});

const reject = endpoint({
  id: "rejectApproval",
  method: "POST",
  path: "/admin/approvals/{approvalId}/reject",
  summary: "Reject a request, or withdraw your own",
  access: "staff",
  params: ApprovalId,
  body: Noted,
  message: "Request rejected",
  data: Approval,
  refusals: undecidable,
  handle: ({ call, params, body }) => call("approvals.reject", { id: params.approvalId, ...body }),
});

export const endpoints: Endpoint[] = [list, approve, reject];
