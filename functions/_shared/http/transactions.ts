/** A ledger entry as the API shows it, to a wallet's owner and to staff. */
import { z } from "zod";
import { Currency, DecimalMoney, Id, Money, Time } from "./fields.ts";

export const TRANSACTION_TYPES = [
  "WALLET_TOPUP",
  "WALLET_WITHDRAWAL",
  "WITHDRAWAL_REFUND",
  "PURCHASE",
  "PURCHASE_REFUND",
  "SALE",
  "SALE_REFUND",
  "GROUP_PURCHASE",
  "GROUP_REFUND",
  "INSTALLMENT_PAYMENT",
  "INSTALLMENT_REFUND",
  "ESCROW_HOLD",
  "ESCROW_RELEASE",
  "ESCROW_REFUND",
  "PLATFORM_FEE_COLLECTED",
  "TOPUP_REVERSAL",
  "TREASURY",
  "TRANSFER_OUT",
  "TRANSFER_IN",
  "UNCLAIMED",
  "UNCLAIMED_RETURN",
] as const;

export const DIRECTIONS = ["DEBIT", "CREDIT"] as const;

export const Transaction = z.object({
  id: Id,
  transactionRef: z.string().meta({ example: "#2026T000123" }),
  type: z.enum(TRANSACTION_TYPES),
  direction: z.enum(DIRECTIONS).meta({ example: "CREDIT" }),
  amount: DecimalMoney,
  displayAmount: DecimalMoney,
  balanceAfter: DecimalMoney,
  currency: Currency,
  title: z.string().meta({ example: "Wallet Topup" }),
  userTitle: z.string().meta({
    description: "The title, in the language of Accept-Language",
    example: "Kuweka pesa",
  }),
  description: z.string().meta({ example: "M-Pesa top-up from +255712345678" }),
  status: z.enum(["COMPLETED", "PENDING", "FAILED"]),
  createdAt: Time,
  referenceType: z.enum([
    "WALLET",
    "DISBURSEMENT",
    "ESCROW",
    "COLLECTION",
    "TREASURY",
    "TRANSFER",
    "UNCLAIMED",
  ]),
  referenceId: Id,
  collectionRequestId: Id.optional().meta({ description: "On a top-up's rows" }),
  disbursementRequestId: Id.optional().meta({ description: "On a payout's rows" }),
  depositId: Id.optional().meta({ description: "On a bank transfer's row" }),
  transferId: Id.optional().meta({ description: "On a transfer's rows" }),
  orderId: Id.optional().meta({ description: "On an order's rows" }),
  platformFee: Money.optional().meta({
    description: "Part of a withdrawal's or a transfer's amount, or taken before a sale's",
  }),
  selcomFee: Money.optional().meta({ description: "Part of a withdrawal's amount" }),
}).meta({ id: "Transaction" });
