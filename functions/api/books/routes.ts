import { z } from "zod";
import { titledPage } from "../../_shared/http/bare-rows.ts";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, Money, Note, Time } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { ownAccount } from "../../_shared/http/refusals.ts";
import { Subject } from "../../_shared/http/staff.ts";
import { Transaction, TRANSACTION_TYPES } from "../../_shared/http/transactions.ts";

const Books = z.object({
  accounts: z.array(z.object({ name: z.string().meta({ example: "WALLETS" }), balance: Money })),
  total: Money.meta({ description: "Credits are positive and debits negative, so this is 0", example: 0 }),
  checkedAt: Time,
  seal: z.string().nullable().meta({
    description: "The last sealed posting's id, a colon, and the chain's hash there",
  }),
  sealedAt: Time.nullable(),
  findings: z.array(
    z.object({
      id: Id,
      kind: z.string(),
      subjectId: z.string(),
      subject: Subject,
      message: z.string(),
      createdAt: Time,
    }).meta({ id: "Finding" }),
  ),
}).meta({ id: "Books" });

const PlatformEntry = Transaction.omit({ balanceAfter: true }).extend({
  account: z.string().meta({ example: "ESCROW" }),
})
  .meta({ id: "PlatformEntry" });

const overview = endpoint({
  id: "getBooks",
  method: "GET",
  path: "/admin/books",
  summary: "Get the trial balance and the open findings",
  access: "staff",
  message: "Books retrieved successfully",
  data: Books,
  handle: ({ call }) => call("books.overview"),
});

const closeFinding = endpoint({
  id: "closeFinding",
  method: "POST",
  path: "/admin/findings/{findingId}/close",
  summary: "Close a finding",
  access: "staff",
  params: z.object({ findingId: Id }),
  body: z.object({ note: Note }, "must be an object"),
  message: "Finding closed successfully",
  refusals: { ...ownAccount, FINDING_NOT_FOUND: [404, "There is no such open finding."] },
  handle: ({ call, params, body }) => call("books.close_finding", { id: params.findingId, ...body }),
});

const platformEntries = endpoint({
  id: "listPlatformEntries",
  method: "GET",
  path: "/admin/transactions",
  summary: "List the entries of the platform's own accounts",
  access: "staff",
  query: PageQuery.extend({ type: filter(choice(TRANSACTION_TYPES)) }),
  message: "Transactions retrieved successfully",
  data: pageOf(PlatformEntry),
  handle: async ({ call, query, headers }) => titledPage(await call("books.platform_page", query), headers),
});

export const endpoints = [overview, closeFinding, platformEntries];
