import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, Note } from "../../_shared/http/fields.ts";
import { Owner, pageOf, searchArguments, SearchQuery } from "../../_shared/http/pages.ts";
import { ownAccount } from "../../_shared/http/refusals.ts";
import { payoutOutcome } from "../../_shared/selcom/answer.ts";
import { queryTransfer, SentTransfer } from "../../_shared/selcom/payouts.ts";
import { Withdrawal } from "./schemas.ts";

const StaffPayout = Withdrawal.extend({
  ...Owner.shape,
  kind: z.enum(["WITHDRAWAL", "MERCHANT"]),
  fullDestination: z.string(),
  selcomTransid: z.string(),
  selcomReference: z.string().nullable(),
  lastAnswer: z.string().nullable(),
  polls: z.number(),
}).meta({ id: "StaffPayout" });

const search = endpoint({
  method: "GET",
  path: "/admin/disbursements",
  summary: "Search payouts. The review queue is status=MANUAL_REVIEW",
  access: "staff",
  query: SearchQuery.extend({ status: filter(choice(Withdrawal.shape.status.options)) }),
  message: "Disbursements retrieved successfully",
  data: pageOf(StaffPayout),
  handle: ({ call, query }) => call("disbursement.search", searchArguments(query)),
});

const resolve = endpoint({
  method: "POST",
  path: "/admin/disbursements/{disbursementRequestId}/resolve",
  summary: "Settle a payout that is under review, unless Selcom now says otherwise",
  access: "staff",
  params: z.object({ disbursementRequestId: Id }),
  body: z.object({ outcome: choice(["COMPLETED", "REFUNDED"]), note: Note }, "must be an object"),
  mayWait: true,
  message: "Disbursement resolved successfully",
  data: StaffPayout,
  refusals: {
    ...ownAccount,
    DISBURSEMENT_NOT_FOUND: [404, "Disbursement request not found"],
    NOT_UNDER_REVIEW: [400, "Only a payout under review can be resolved, and this one is {status}."],
    SELCOM_DISAGREES: [
      400,
      "Selcom now reports this payout as {answer}, so it cannot be given that outcome.",
    ],
  },
  async handle({ call, params: { disbursementRequestId: id }, body, services }) {
    const transfer = SentTransfer.parse(await call("disbursement.under_review", { id }));
    const selcomOutcome = payoutOutcome(await queryTransfer(services.selcom, transfer), "query");
    return await call("disbursement.resolve", { id, ...body, selcomOutcome });
  },
});

export const staffRoutes = [search, resolve];
