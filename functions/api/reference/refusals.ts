/** Which refusals a route can give, and how the document shows them. */
import type { RouteConfig } from "@hono/zod-openapi";
import { z } from "zod";
import { type Endpoint, fullPath } from "../../_shared/http/endpoint.ts";
import { formatOf, usesEnvelope } from "../../_shared/http/envelope.ts";
import { Time } from "../../_shared/http/fields.ts";
import { takesKey } from "../../_shared/http/input.ts";
import {
  anyRouteRefusals,
  type Refusals,
  signedInRefusals,
  staffRefusals,
  STATUS_NAMES,
} from "../../_shared/http/refusals.ts";
import { waitingRefusals } from "../../_shared/http/waiting.ts";
import { wordRefusal } from "../../_shared/messages/words.ts";
import { JSON_TYPE } from "./schemas.ts";

const EXAMPLE_TIME = Time.meta()?.example;
const EXAMPLE_VALUES = {
  limit: 5,
  remaining: 0,
  shortfall: 2000,
  held: 5000,
  balance: 5000,
  until: String(EXAMPLE_TIME),
};

const ids = (list: string): string[] => list.trim().split(/\s+/);

/** The routes that add up or post money, and so can meet a sum that Postgres cannot hold. */
const MOVE_MONEY = ids(`
  creditWallet debitWallet confirmClosingWallet returnUnclaimed
  startTopUp collectCheckout getTopUp resolveTopUp reverseTopUp assignDeposit reverseDeposit uploadStatement
  quoteWithdrawal startWithdrawal confirmWithdrawal resolvePayout startTransfer confirmTransfer
  createCheckout cancelCheckout payCheckout confirmDelivery cancelOrder payInstallment refundOrder resolveOrder
  sendPayment sendBatch cancelBatch cancelBatchAsStaff recordMovement reverseMovement`);

/** The routes that look up a customer, or that open a wallet for an account that may have been deleted. */
const FIND_A_USER = ids(`
  getMyWallet getBalance getDepositInstructions creditWallet debitWallet startClosingWallet confirmClosingWallet
  startTopUp collectCheckout resolveTopUp startWithdrawal confirmWithdrawal resolvePayout
  lookUpAccount startAddingChannel confirmAddingChannel startDeletingChannel confirmDeletingChannel
  startTransfer confirmTransfer createCheckout payCheckout shipOrder payInstallment refundOrder
  createPaymentMethod updatePaymentMethod deletePaymentMethod setDefaultPaymentMethod
  sendPayment sendBatch cancelBatch cancelBatchAsStaff assignDeposit uploadStatement returnUnclaimed
  getCustomer listCustomerTransactions getCustomerStatement`);

/** The server has words for these on every route, but only some routes can give them. */
const ONLY_ON: Record<string, (endpoint: Endpoint) => unknown> = {
  ROUTE_NOT_FOUND: ({ sandboxOnly }) => sandboxOnly,
  BODY_TOO_LARGE: ({ method }) => method !== "GET",
  VALIDATION_FAILED: ({ method, params, query }) => method !== "GET" || params || query,
  AMOUNT_TOO_LARGE: ({ id }) => MOVE_MONEY.includes(id),
  USER_NOT_FOUND: ({ id }) => FIND_A_USER.includes(id),
};

function refusalsOf(endpoint: Endpoint): Refusals {
  const common = {
    ...anyRouteRefusals,
    ...endpoint.access !== "public" && signedInRefusals,
    ...endpoint.access.includes("staff") && staffRefusals,
    ...endpoint.mayWait && takesKey(endpoint) && waitingRefusals,
  };
  const possible = Object.entries<Refusals[string]>(common)
    .filter(([code]) => !(code in ONLY_ON) || ONLY_ON[code](endpoint));
  return { ...Object.fromEntries(possible), ...endpoint.refusals };
}

/** The published API fixes these refusals' words, which do not name the field to mend. */
const REMEDIES: Record<string, string> = {
  PHONE_REQUIRED: "Send the number as `msisdn`.",
};

function listItem(code: string, message: string): string {
  return [`- \`${code}\`: ${message}`, REMEDIES[code]].filter(Boolean).join(" ");
}

const Message = z.string().meta({ description: "What was wrong, in English, for a developer" });
const UserMessage = z.string().meta({
  description: "Fit to show as it is, in the language of Accept-Language: en or sw",
});

const Refusal = z.object({
  success: z.boolean().meta({ description: "Always false", example: false }),
  httpStatus: z.enum(Object.values(STATUS_NAMES)),
  message: Message,
  action_time: Time,
  data: z.string().meta({ description: "The message again" }),
  code: z.string().meta({ description: "Stable, unlike the message. More may be added" }),
  userMessage: UserMessage,
}).meta({ id: "Refusal" });

const ValidationRefusal = z.object({
  ...Refusal.shape,
  data: z.record(z.string(), z.string()).meta({ description: "What is wrong with each field, by its name" }),
}).meta({ id: "ValidationRefusal" });

const PlainRefusal = z.object({
  message: Message,
  userMessage: UserMessage,
  errors: z.record(z.string(), z.array(z.string())).optional()
    .meta({ description: "What is wrong with each field, by its name" }),
}).meta({ id: "PlainRefusal" });

/** One response for each status, with an example of each refusal that gives it. */
export function describeRefusals(endpoint: Endpoint, all: Endpoint[]): RouteConfig["responses"] {
  const path = fullPath(endpoint);
  const passedOn = all.filter(({ mayWait }) => mayWait && endpoint.endsWaits);
  const distinct = new Map(
    [...passedOn, endpoint].map(refusalsOf).flatMap(Object.entries<Refusals[string]>)
      .map((entry) => [`${entry[0]} ${entry[1][0]}`, entry]),
  );
  const byStatus = Object.groupBy(distinct.values(), ([, [status]]) => status);

  return Object.fromEntries(
    Object.entries(byStatus).map(([status, group]) => {
      const examples = group.map(([code, [status, message]]) => {
        const fields = status === 422 ? { field: "what is wrong with it" } : undefined;
        const userMessage = wordRefusal(code, status, "en", EXAMPLE_VALUES);
        const value = { ...Object(formatOf(path).failure({ status, code, message, userMessage, fields })) };
        return [code, { value: usesEnvelope(path) ? { ...value, action_time: EXAMPLE_TIME } : value }];
      });
      const schema = !usesEnvelope(path) ? PlainRefusal : status === "422" ? ValidationRefusal : Refusal;
      return [status, {
        description: group.map(([code, [, message]]) => listItem(code, message)).join("\n"),
        content: { [JSON_TYPE]: { schema, examples: Object.fromEntries(examples) } },
      }];
    }),
  );
}
