import { z } from "zod";
import { Id } from "./http/fields.ts";

/** Each type of event, with the name of the schema that its `data` has. */
export const EVENT_TYPES = {
  "topup.completed": "TopUp",
  "topup.failed": "TopUp",
  "topup.expired": "TopUp",
  "topup.reversed": "TopUp",
  "payout.completed": "Withdrawal",
  "payout.refunded": "Withdrawal",
  "payout.needs_review": "Withdrawal",
  "order.placed": "Order",
  "order.shipped": "Order",
  "order.disputed": "Order",
  "order.completed": "Order",
  "order.cancelled": "Order",
  "order.refunded": "Order",
  "order.partially_refunded": "Order",
  "order.installment_paid": "Order",
  "order.dispute_answered": "Order",
  "deposit.credited": "Deposit",
  "deposit.reversed": "Deposit",
  "wallet.frozen": "Wallet",
  "wallet.unfrozen": "Wallet",
  "wallet.closed": "Wallet",
  "transfer.completed": "Transfer",
  "batch.accepted": "Batch",
  "batch.finished": "Batch",
  "unclaimed.held": "Unclaimed",
  "unclaimed.returned": "Unclaimed",
  "finding.opened": "Finding",
  "ledger.sealed": "Seal",
};

export const Event = z.object({
  id: Id,
  type: z.string().meta({
    description: "More may be added, so pass over any that you do not know",
    example: "order.placed",
  }),
  timestamp: z.string().meta({ example: "2026-03-06T10:30:45+03:00" }),
  data: z.record(z.string(), z.unknown()).meta({
    description: "The thing as its own route showed it then, with userId",
  }),
}).meta({ id: "Event" });
