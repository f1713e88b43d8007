import { z } from "zod";
import { titled, titledPage } from "../../_shared/http/bare-rows.ts";
import { type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, text } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import type { Refusals } from "../../_shared/http/refusals.ts";
import { DIRECTIONS, Transaction, TRANSACTION_TYPES } from "../../_shared/http/transactions.ts";
import { cleanReference } from "../../_shared/references.ts";
import { Refusal } from "../../_shared/refusal.ts";
import { localTime } from "../../_shared/time.ts";
import { FORMATS } from "./formats.ts";
import { readPeriod } from "./period.ts";
import { StatementData } from "./statement.ts";

/** These are checked by the handlers, because a wrong one has a message of its own rather than a 422. */
const FILTERS = {
  type: z.string().meta({ enum: [...TRANSACTION_TYPES] }),
  direction: z.string().meta({ enum: [...DIRECTIONS] }),
  startDate: z.string().meta({
    description: "A date, or a date and time. East African without a zone.",
    example: "2026-03-01",
  }),
  endDate: z.string().meta({
    description: "Covers its whole day, or its whole second.",
    example: "2026-03-31",
  }),
};

const AnyFilters = PageQuery.extend({
  type: filter(FILTERS.type),
  direction: filter(FILTERS.direction),
  startDate: filter(FILTERS.startDate),
  endDate: filter(FILTERS.endDate),
  q: filter(text(200, 0).overwrite(cleanReference)).meta({
    description: "Either reference, or part of a row's own reference or of its description",
  }),
});

const dateInvalid: Refusals = { DATE_INVALID: [400, "Invalid date format. Use ISO 8601 format"] };

function oneOf(values: readonly string[], refusal: string): (typed?: string) => string | undefined {
  const schema = choice(values).optional();
  return (typed) => {
    const parsed = schema.safeParse(typed);
    if (!parsed.success) throw new Refusal(refusal);
    return parsed.data;
  };
}

const readType = oneOf(TRANSACTION_TYPES, "TYPE_INVALID");
const readDirection = oneOf(DIRECTIONS, "DIRECTION_INVALID");

/** Whose history a route reads, and where. */
type Whose = Pick<Endpoint, "id" | "path" | "access" | "rateGroup" | "params">;

const mine = (id: string, path: string): Whose => ({
  id,
  path: `/transaction-history${path}`,
  access: "user",
  rateGroup: "history",
});

const customers = (id: string, path: string): Whose => ({
  id,
  path: `/admin/customers/{userId}${path}`,
  access: "staff",
  params: z.object({ userId: Id }),
});

/** The lists differ only in whose they are, and in the filters that they insist on. */
function list(whose: Whose, summary: string, required: Partial<typeof FILTERS> = {}): Endpoint {
  return endpoint({
    method: "GET",
    ...whose,
    summary,
    query: z.object({ ...AnyFilters.shape, ...required }),
    message: "Transactions retrieved successfully",
    data: pageOf(Transaction),
    refusals: {
      ...dateInvalid,
      TYPE_INVALID: [400, "Invalid transaction type"],
      DIRECTION_INVALID: [400, "Invalid transaction direction"],
    },
    handle: async ({ call, params, query, headers }) =>
      titledPage(
        await call("history.page", {
          ...params,
          page: query.page,
          size: query.size,
          cursor: query.cursor,
          type: readType(query.type),
          direction: readDirection(query.direction),
          q: query.q || undefined,
          ...readPeriod(query),
        }),
        headers,
      ),
  });
}

const count = endpoint({
  id: "countTransactions",
  method: "GET",
  path: "/transaction-history/count",
  summary: "Count my transactions",
  access: "user",
  rateGroup: "history",
  message: "Transaction count retrieved successfully",
  data: z.int(),
  handle: ({ call }) => call("history.count"),
});

const statement = (whose: Whose, summary: string): Endpoint =>
  endpoint({
    method: "GET",
    ...whose,
    summary,
    query: z.object({
      startDate: FILTERS.startDate,
      endDate: FILTERS.endDate,
      format: filter(choice(["CSV", "PDF"])),
    }),
    fileTypes: Object.values(FORMATS).map(({ type }) => type),
    refusals: {
      ...dateInvalid,
      STATEMENT_TOO_LONG: [
        400,
        "That range has {rows} transactions, and a statement in this format holds {limit}. Please choose a shorter range.",
      ],
    },
    async handle({ call, params, query: { format = "CSV", ...dates } }) {
      const { type, mostRows, load } = FORMATS[format];
      const { from = 0, until = 0 } = readPeriod(dates);
      const data = StatementData.parse(await call("history.period", { ...params, from, until, mostRows }));
      const [first, last] = [from, until - 1].map((seconds) => localTime(new Date(seconds * 1000)));
      const name = `statement-${first.slice(0, 10)}-to-${last.slice(0, 10)}.${format.toLowerCase()}`;
      return new File([await (await load()).render({ ...data, first, last })], name, { type });
    },
  });

const byReference = endpoint({
  id: "getTransactionByReference",
  method: "GET",
  path: "/transaction-history/ref/{transactionRef}",
  summary: "Get a transaction by either of its references. Write # as %23, or leave it out",
  access: "user",
  rateGroup: "history",
  params: z.object({ transactionRef: text(100).overwrite(cleanReference).meta({ example: "2026T000123" }) }),
  message: "Transaction retrieved successfully",
  data: Transaction,
  refusals: { TRANSACTION_NOT_FOUND: [404, "Transaction not found: {name}"] },
  handle: async ({ call, params, headers }) =>
    titled(await call("history.row_named", { name: params.transactionRef }), headers),
});

/** A client drops a bare # and all after it, so `/ref/#2026T000123` arrives here, with "ref" as its id. */
const IdOrLostReference = z.string()
  .refine((id) => id !== "ref", "the reference is missing: its # must be sent as %23, or left out")
  .pipe(Id).meta({ ...Id.meta(), format: "uuid" });

const byId = endpoint({
  id: "getTransaction",
  method: "GET",
  path: "/transaction-history/{id}",
  summary: "Get a transaction by its id",
  access: "user",
  rateGroup: "history",
  params: z.object({ id: IdOrLostReference }),
  message: "Transaction retrieved successfully",
  data: Transaction,
  refusals: { TRANSACTION_NOT_FOUND: [404, "Transaction not found"] },
  handle: async ({ call, params, headers }) =>
    titled(await call("history.row_named", { name: params.id }), headers),
});

export const endpoints = [
  list(mine("listTransactions", ""), "List my transactions, newest first, with any filters"),
  list(mine("listTransactionsByType", "/filter/type"), "List my transactions of one type", {
    type: FILTERS.type,
  }),
  list(mine("listTransactionsByDirection", "/filter/direction"), "List my debits or my credits", {
    direction: FILTERS.direction,
  }),
  list(mine("listTransactionsInPeriod", "/filter/date-range"), "List my transactions in a period", {
    startDate: FILTERS.startDate,
    endDate: FILTERS.endDate,
  }),
  count,
  statement(mine("getStatement", "/statement"), "Get a statement as a CSV or PDF file"),
  byReference,
  byId,
  list(customers("listCustomerTransactions", "/history"), "List a customer's transactions, as they see them"),
  statement(
    customers("getCustomerStatement", "/statement"),
    "Get a customer's statement as a CSV or PDF file",
  ),
];
