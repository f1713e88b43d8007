import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Amount, choice, filter, Id, Money, Note, Noted, walletChoice } from "../../_shared/http/fields.ts";
import { pageOf, searchArguments, SearchQuery } from "../../_shared/http/pages.ts";
import { ownAccount, type Refusals } from "../../_shared/http/refusals.ts";
import { DayFilters, Owner, Story } from "../../_shared/http/staff.ts";
import { checkOrder } from "../../_shared/selcom/checkout.ts";
import { TopUpStatus } from "./schemas.ts";

const StaffTopUp = TopUpStatus.extend({
  ...Owner.shape,
  msisdn: z.string().nullable(),
  selcomOrderId: z.string(),
  gatewayReferences: z.array(z.string()).meta({ description: "What Selcom and the payer's network call it" }),
  lastAnswer: z.string().nullable(),
  recoveredAmount: Money.nullable().meta({ description: "What the wallet gave back on a reversal" }),
  lostAmount: Money.nullable().meta({ description: "The rest of a reversal, which went to losses" }),
})
  .meta({ id: "StaffTopUp" });

const notFound: Refusals = { COLLECTION_NOT_FOUND: [404, "Collection request not found"] };

const search = endpoint({
  id: "searchTopUps",
  method: "GET",
  path: "/admin/collections",
  summary: "Search top-ups",
  access: "staff",
  query: SearchQuery.extend({
    status: filter(choice(TopUpStatus.shape.status.options)),
    channel: filter(walletChoice(TopUpStatus.shape.channel.options)),
    ...DayFilters,
  }),
  message: "Collections retrieved successfully",
  data: pageOf(StaffTopUp),
  handle: ({ call, query }) => call("collection.search", { ...searchArguments(query), typed: query.q }),
});

const read = endpoint({
  id: "getTopUpDetail",
  method: "GET",
  path: "/admin/collections/{collectionRequestId}",
  summary: "Get a top-up, with its timeline and postings",
  access: "staff",
  params: z.object({ collectionRequestId: Id }),
  message: "Collection retrieved successfully",
  data: StaffTopUp.extend({ requestedAmount: Money, ...Story }).meta({ id: "TopUpDetail" }),
  refusals: notFound,
  handle: ({ call, params }) => call("collection.detail", { id: params.collectionRequestId }),
});

const resolve = endpoint({
  id: "resolveTopUp",
  method: "POST",
  path: "/admin/collections/{collectionRequestId}/resolve",
  summary: "Credit a stuck or mispaid top-up with the amount that was really paid",
  access: "staff",
  params: z.object({ collectionRequestId: Id }),
  body: z.object({ amount: Amount, note: Note }, "must be an object"),
  mayWait: true,
  message: "Collection resolved successfully",
  data: StaffTopUp,
  refusals: {
    ...ownAccount,
    ...notFound,
    ALREADY_CREDITED: [400, "This top-up has already been credited."],
    SELCOM_DISAGREES: [400, "Selcom shows {paid} TZS as paid, so no other amount can be credited."],
    AMOUNT_ABOVE_TOP_UP: [
      400,
      "Selcom shows no payment, so at most the top-up's own {limit} TZS can be credited.",
    ],
  },
  async handle({ call, params: { collectionRequestId: id }, body, services }) {
    const orderId = z.string().parse(await call("collection.to_resolve", { id }));
    const { paidAmount } = await checkOrder(services.selcom, orderId);
    return await call("collection.resolve", { id, ...body, paidAmount });
  },
});

const reverse = endpoint({
  id: "reverseTopUp",
  method: "POST",
  path: "/admin/collections/{collectionRequestId}/reverse",
  summary: "Book a top-up whose payment was taken back, and freeze its wallet",
  access: "staff",
  params: z.object({ collectionRequestId: Id }),
  body: Noted,
  mayWait: true,
  message: "Collection reversed successfully",
  data: StaffTopUp,
  refusals: {
    ...ownAccount,
    ...notFound,
    NOT_CREDITED: [400, "This top-up was never credited, so there is nothing to reverse."],
    ALREADY_REVERSED: [400, "This top-up has already been reversed."],
  },
  handle: ({ call, params, body }) => call("collection.reverse", { id: params.collectionRequestId, ...body }),
});

export const staffRoutes = [search, read, resolve, reverse];
