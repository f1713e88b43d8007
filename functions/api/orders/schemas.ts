import { z } from "zod";
import {
  Amount,
  choice,
  Currency,
  Id,
  IdempotencyKey,
  Money,
  optional,
  text,
  Time,
} from "../../_shared/http/fields.ts";
import { OwnFields, OwnFieldsShown } from "../../_shared/http/own-fields.ts";
import { ungrouped } from "../../_shared/typed.ts";

export const ORDER_STATUSES = [
  "AWAITING_GROUP",
  "PLACED",
  "SHIPPED",
  "DISPUTED",
  "COMPLETED",
  "CANCELLED",
  "REFUNDED",
  "AWAITING_INSTALLMENTS",
] as const;
export const PAYMENT_METHODS = ["WALLET", "CASH_ON_DELIVERY"] as const;

export const OrderId = z.object({ orderId: Id });

function count(most: number, least = 1) {
  const message = `must be a whole number from ${least} to ${most}`;
  return z.preprocess(
    (value) => typeof value === "string" && /^\d+$/.test(ungrouped(value)) ? Number(ungrouped(value)) : value,
    z.int(message).min(least, message).max(most, message),
  );
}

export const NewCheckout = z.object({
  items: z.array(
    z.object(
      { name: text(200).meta({ example: "Kanga" }), quantity: count(1_000_000), unitPrice: Amount },
      "must be an object",
    ),
    "must be a list",
  ).min(1, "must not be empty").max(100, "must have at most 100 items"),
  idempotencyKey: IdempotencyKey,
  ...OwnFields,
  buyerId: optional(Id).meta({ description: "Only this user may then pay" }),
  sellerId: optional(Id).meta({
    description: "For the platform's backend, or a super admin, acting for a seller",
  }),
  paymentMethods: optional(z.array(choice(PAYMENT_METHODS), "must be a list").min(1, "must not be empty"))
    .meta({ description: "The ways to pay that the seller takes. By default, all" }),
  // A group is refunded in one transaction, which bounds its size.
  group: optional(
    z.object({ seats: count(1000), expiresInSeconds: optional(count(31_536_000)) }, "must be an object"),
  ),
  installments: optional(
    z.object({ count: count(24, 2), intervalSeconds: count(31_536_000) }, "must be an object"),
  )
    .meta({ description: "The buyer pays in this many parts, and the order is placed by the last" }),
}, "must be an object").meta({
  example: { items: [{ name: "Kanga", quantity: 2, unitPrice: 25000 }], idempotencyKey: "cart-1741234567" },
});

const Items = z.array(
  z.object({ name: z.string(), quantity: z.int(), unitPrice: Money }).meta({ id: "Item" }),
)
  .meta({ example: [{ name: "Kanga", quantity: 2, unitPrice: 25000 }] });

export const Checkout = z.object({
  checkoutId: Id,
  sellerId: Id,
  sellerName: z.string(),
  buyerId: Id.nullable(),
  items: Items,
  ...OwnFieldsShown,
  amount: Money,
  currency: Currency,
  status: z.enum(["OPEN", "PAID", "ORDERED", "CANCELLED", "EXPIRED"])
    .meta({ description: "ORDERED is taken for cash on delivery, so nothing has been paid" }),
  paymentMethods: z.array(z.enum(PAYMENT_METHODS)),
  group: z.object({ seats: z.int(), seatsTaken: z.int() }).nullable(),
  installments: z.object({ count: z.int(), intervalSeconds: z.int(), firstAmount: Money, laterAmount: Money })
    .nullable(),
  createdAt: Time,
  expiresAt: Time,
}).meta({ id: "Checkout" });

export const Order = z.object({
  orderId: Id,
  checkoutId: Id,
  buyerId: Id,
  sellerId: Id,
  items: Items,
  ...OwnFieldsShown,
  amount: Money,
  currency: Currency,
  paymentMethod: z.enum(PAYMENT_METHODS),
  status: z.enum(ORDER_STATUSES),
  escrowNumber: z.string().meta({ example: "ESC-2026-000045" }).nullable(),
  platformFee: Money.meta({ example: 2500 }).nullable(),
  sellerAmount: Money.meta({ example: 47500 }).nullable(),
  paidAmount: Money.nullable().meta({ description: "What the buyer has paid into escrow so far" }),
  refundedAmount: Money.nullable().meta({ description: "What has gone back to the buyer", example: 0 }),
  refunds: z.array(z.object({
    amount: Money,
    fee: Money.meta({ description: "The part of it that came out of the platform's fee", example: 2500 }),
    isSplit: z.boolean().meta({ description: "Whether it was an admin's split of a dispute" }),
    createdAt: Time,
  })).meta({ description: "Each refund since the sale stood" }),
  installments: z.array(z.object({
    number: z.int(),
    amount: Money,
    status: z.enum(["PENDING", "PAID", "OVERDUE", "CANCELLED"]),
    dueAt: Time,
    paidAt: Time.nullable(),
  })).nullable(),
  disputeReason: z.string().nullable(),
  disputeAnswer: z.string().nullable().meta({ description: "The seller's side" }),
  dueAt: Time.nullable().meta({
    description: "When it is refunded if it is not shipped, or released if it is",
  }),
  createdAt: Time,
  updatedAt: Time,
}).meta({ id: "Order" });
