import { z } from "zod";
import {
  AmountFromOne,
  Currency,
  DecimalMoney,
  Id,
  IdempotencyKey,
  Note,
  optional,
  text,
  Time,
} from "../../_shared/http/fields.ts";

export const Wallet = z.object({
  walletId: Id,
  accountId: Id,
  accountUserName: z.string().meta({ example: "2557****678" }),
  currentBalance: DecimalMoney,
  isActive: z.boolean(),
  closedAt: Time.nullable(),
  createdAt: Time,
  updatedAt: Time,
}).meta({ id: "Wallet" });

export const Balance = z.object({ balance: DecimalMoney, currency: Currency }).meta({ id: "Balance" });

export const WalletId = z.object({ walletId: Id });

export const Reason = z.object({ reason: optional(text(500)) });

export const Adjustment = z.object({
  amount: AmountFromOne,
  description: optional(text(200, 0)),
  walletId: optional(Id),
  idempotencyKey: optional(IdempotencyKey),
  note: optional(Note),
}, "must be an object");

export const DepositInstructions = z.object({
  bankName: z.string().meta({ example: "CRDB Bank" }),
  accountName: z.string().meta({ example: "Hazina Trust Account" }),
  accountNumber: z.string().meta({ example: "0150000000000" }),
  reference: z.string().meta({
    description: "To be written in the transfer's narration",
    example: "HZ7KD4MXAP",
  }),
}).meta({ id: "DepositInstructions" });
