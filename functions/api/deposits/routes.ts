import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, Currency, filter, Id, Money, Note, Receipt, Time } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { ownAccount, type Refusals } from "../../_shared/http/refusals.ts";

const Deposit = z.object({
  depositId: Id,
  amount: Money,
  currency: Currency,
  status: z.enum(["UNASSIGNED", "CREDITED", "DISMISSED"]),
  reason: z.enum(["NO_REFERENCE", "MAYBE_REPEATED", "MAYBE_REVERSED", "OWN_ACCOUNT"]).nullable().meta({
    description: "Why it was left for staff",
  }),
  narration: z.string(),
  bankReference: z.string().nullable(),
  bankedAt: Time,
  userId: Id.nullable().meta({
    description: "Whose wallet was credited or, until then, whose reference it has",
  }),
  userName: z.string().nullable(),
  transactionRef: Receipt.nullable(),
  reversedAt: Time.nullable().meta({ description: "When staff took it back out of the wallet" }),
  createdAt: Time,
}).meta({ id: "Deposit" });

const DepositId = z.object({ depositId: Id });

const notFound: Refusals = { DEPOSIT_NOT_FOUND: [404, "Deposit not found"] };

const undecidable: Refusals = {
  ...ownAccount,
  ...notFound,
  ALREADY_CREDITED: [400, "This deposit has already been credited."],
};

const list = endpoint({
  method: "GET",
  path: "/admin/deposits",
  summary: "List bank deposits. Those that wait for staff are status=UNASSIGNED",
  access: "staff",
  query: PageQuery.extend({
    status: filter(choice(Deposit.shape.status.options)),
    id: filter(Id).meta({ description: "Only this deposit" }),
  }),
  message: "Deposits retrieved successfully",
  data: pageOf(Deposit),
  handle: ({ call, query }) => call("deposits.list", query),
});

const assign = endpoint({
  method: "POST",
  path: "/admin/deposits/{depositId}/assign",
  summary: "Credit a deposit that was left for staff to a customer",
  access: "staff",
  params: DepositId,
  body: z.object({ userId: Id, note: Note }, "must be an object"),
  mayWait: true,
  message: "Deposit credited successfully",
  data: Deposit,
  refusals: undecidable,
  handle: ({ call, params, body }) => call("deposits.assign", { id: params.depositId, ...body }),
});

const dismiss = endpoint({
  method: "POST",
  path: "/admin/deposits/{depositId}/dismiss",
  summary: "Mark a deposit as no customer's, or as a repeat",
  access: "staff",
  params: DepositId,
  body: z.object({ note: Note }, "must be an object"),
  message: "Deposit dismissed",
  data: Deposit,
  refusals: undecidable,
  handle: ({ call, params, body }) => call("deposits.dismiss", { id: params.depositId, ...body }),
});

const reverse = endpoint({
  method: "POST",
  path: "/admin/deposits/{depositId}/reverse",
  summary: "Take back a credited deposit, and freeze the wallet",
  access: "staff",
  params: DepositId,
  body: z.object({ note: Note }, "must be an object"),
  mayWait: true,
  message: "Deposit reversed successfully",
  data: Deposit,
  refusals: {
    ...ownAccount,
    ...notFound,
    NOT_CREDITED: [400, "Only a credited deposit can be reversed."],
    ALREADY_REVERSED: [400, "This deposit has already been reversed."],
  },
  handle: ({ call, params, body }) => call("deposits.reverse", { id: params.depositId, ...body }),
});

export const endpoints = [list, assign, dismiss, reverse];
