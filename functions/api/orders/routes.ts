import { z } from "zod";
import { type Endpoint, endpoint } from "../../_shared/http/endpoint.ts";
import { Amount, choice, filter, IdempotencyKey, optional, text } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { keyReused } from "../../_shared/http/refusals.ts";
import { insufficientBalance, signInTooOld, walletInactive, walletUnderReview } from "../wallet/refusals.ts";
import { checkouts } from "./checkouts.ts";
import { orderNotFound, sellerUnavailable, spendLimit, stepRefusals, wrongParty } from "./refusals.ts";
import { Order, ORDER_STATUSES, OrderId } from "./schemas.ts";
import { staffRoutes } from "./staff.ts";

const ByStatus = PageQuery.extend({ status: filter(choice(ORDER_STATUSES)) });

const list = endpoint({
  method: "GET",
  path: "/orders",
  summary: "List my orders, as buyer, as seller or as both",
  access: "user",
  forBackend: true,
  query: ByStatus.extend({ role: filter(choice(["BUYER", "SELLER"])) }),
  message: "Orders retrieved successfully",
  data: pageOf(Order),
  handle: ({ call, query }) => call("orders.list", query),
});

const read = endpoint({
  method: "GET",
  path: "/orders/{orderId}",
  summary: "Get an order, as one of its parties or as staff",
  access: "user-or-staff",
  forBackend: true,
  params: OrderId,
  message: "Order retrieved successfully",
  data: Order,
  refusals: orderNotFound,
  handle: ({ call, params }) => call("orders.get", { id: params.orderId }),
});

type Step = Pick<
  Endpoint<z.ZodObject, z.ZodObject, z.ZodObject>,
  "summary" | "message" | "body" | "refusals"
>;

/** A step that one of an order's parties takes. */
function step(name: string, procedure: string, { body, refusals, ...words }: Step): Endpoint {
  return endpoint({
    method: "POST",
    path: `/orders/{orderId}/${name}`,
    ...words,
    access: "user",
    params: OrderId,
    body,
    data: Order,
    refusals: { ...stepRefusals, ...wrongParty, ...refusals },
    handle: ({ call, params, body }) => call(procedure, { id: params.orderId, ...body }),
  });
}

const steps = [
  step("ship", "orders.ship", {
    summary: "Say, as the seller, that an order is on its way",
    message: "Order shipped successfully",
    refusals: walletInactive,
  }),
  step("confirm-delivery", "orders.confirm_delivery", {
    summary: "Say, as the buyer, that an order arrived, which pays the seller",
    message: "Delivery confirmed successfully",
    refusals: {
      ...signInTooOld,
      RELEASE_PAUSED: [400, "This payment cannot be released while one of its wallets is under review."],
    },
  }),
  step("cancel", "orders.cancel", {
    summary: "Cancel an order and refund it: the buyer before shipping, the seller before release",
    message: "Order cancelled successfully",
  }),
  step("dispute", "orders.dispute", {
    summary: "Dispute a shipped order as the buyer, which stops its timer until an admin decides",
    message: "Dispute opened successfully",
    body: z.object({ reason: text(1000).meta({ example: "It never arrived" }) }, "must be an object"),
  }),
  step("answer-dispute", "orders.answer_dispute", {
    summary: "Give the seller's side of a dispute",
    message: "Answer recorded successfully",
    body: z.object(
      { answer: text(2000).meta({ example: "It was signed for on Tuesday" }) },
      "must be an object",
    ),
  }),
  step("installments", "orders.pay_early", {
    summary: "Pay the next installment now, as the buyer",
    message: "Installment paid successfully",
    body: z.object({ idempotencyKey: IdempotencyKey }, "must be an object"),
    refusals: {
      ...walletInactive,
      ...insufficientBalance,
      ...spendLimit,
      ...sellerUnavailable,
      ...keyReused,
    },
  }),
  step("refund", "orders.refund", {
    summary: "Refund a completed order as the seller, or a part of it",
    message: "Order refunded successfully",
    body: z.object({
      // JSON writes NaN as null, and a slip in the caller's arithmetic must not refund everything.
      amount: Amount.optional().meta({ description: "By default, all that is left" }),
      idempotencyKey: optional(IdempotencyKey).meta({ description: "Needed with an amount" }),
    }, "must be an object").refine(({ amount, idempotencyKey }) => !amount || idempotencyKey, {
      path: ["idempotencyKey"],
    }),
    refusals: {
      ...keyReused,
      REFUND_TOO_LARGE: [400, "Only {remaining} TZS of this order is left to refund."],
      ...walletInactive,
      ...walletUnderReview,
      ...spendLimit,
      INSUFFICIENT_BALANCE: [
        400,
        "Insufficient balance to refund this order. You need {shortfall} TZS more.",
      ],
    },
  }),
];

export const endpoints = [...checkouts, list, read, ...steps, ...staffRoutes];
