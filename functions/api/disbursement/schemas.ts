import { z } from "zod";
import {
  AmountOrZero,
  Currency,
  Id,
  IdempotencyKey,
  Money,
  Receipt,
  Time,
} from "../../_shared/http/fields.ts";
import { OwnFieldsShown } from "../../_shared/http/own-fields.ts";

export const NewWithdrawal = z.object(
  { channelId: Id, amount: AmountOrZero, idempotencyKey: IdempotencyKey },
  "must be an object",
);

const Fees = z.object({
  requestedAmount: Money.meta({ example: 10000 }),
  platformFee: Money.meta({ example: 500 }),
  selcomFee: Money.meta({ example: 1500 }),
  totalDebited: Money.meta({ example: 12000 }),
});

export const Quote = Fees.extend({ currency: Currency }).meta({ id: "Quote" });

export const StartedWithdrawal = z.object({ otpToken: Id, disbursementRequestId: Id, ...Fees.shape })
  .meta({ id: "StartedWithdrawal" });

export const Withdrawal = z.object({
  disbursementRequestId: Id,
  ...Fees.shape,
  disbursedAmount: Fees.shape.requestedAmount,
  currency: Currency,
  destination: z.string().meta({ example: "255712****78" }),
  accountHolderName: z.string(),
  status: z.enum([
    "PENDING_OTP",
    "PROCESSING",
    "AWAITING_CONFIRMATION",
    "COMPLETED",
    "REFUNDED",
    "FAILED",
    "MANUAL_REVIEW",
    "QUEUED",
  ]),
  failureReason: z.string().nullable(),
  transactionRef: Receipt.nullable(),
  supportRef: z.string().nullable(),
  ...OwnFieldsShown,
  createdAt: Time,
  completedAt: Time.nullable(),
}).meta({ id: "Withdrawal" });
