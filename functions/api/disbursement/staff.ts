import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, Note } from "../../_shared/http/fields.ts";
import { pageOf, searchArguments, SearchQuery } from "../../_shared/http/pages.ts";
import { ownAccount, type Refusals } from "../../_shared/http/refusals.ts";
import { DayFilters, Owner, Story } from "../../_shared/http/staff.ts";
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
  polls: z.int(),
}).meta({ id: "StaffPayout" });

const notFound: Refusals = { DISBURSEMENT_NOT_FOUND: [404, "Disbursement request not found"] };

const search = endpoint({
  id: "searchPayouts",
  method: "GET",
  path: "/admin/disbursements",
  summary: "Search payouts. The review queue is status=MANUAL_REVIEW",
  access: "staff",
  query: SearchQuery.extend({
    status: filter(choice(Withdrawal.shape.status.options)),
    kind: filter(choice(StaffPayout.shape.kind.options)),
    ...DayFilters,
  }),
  message: "Disbursements retrieved successfully",
  data: pageOf(StaffPayout),
  handle: ({ call, query }) => call("disbursement.search", { ...searchArguments(query), typed: query.q }),
});

const read = endpoint({
  id: "getPayoutDetail",
  method: "GET",
  path: "/admin/disbursements/{disbursementRequestId}",
  summary: "Get a payout, with its timeline and postings",
  access: "staff",
  params: z.object({ disbursementRequestId: Id }),
  message: "Disbursement retrieved successfully",
  data: StaffPayout.extend({
    network: z.string().meta({ example: "MPESA" }),
    bankName: z.string().nullable(),
    ...Story,
  })
    .meta({ id: "PayoutDetail" }),
  refusals: notFound,
  handle: ({ call, params }) => call("disbursement.detail", { id: params.disbursementRequestId }),
});

const resolve = endpoint({
  id: "resolvePayout",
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
    ...notFound,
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

export const staffRoutes = [search, read, resolve];
