import { z } from "zod";
import { countryCode } from "./countries.ts";
import {
  choice,
  Currency,
  Digits,
  Id,
  IdempotencyKey,
  Masked,
  Money,
  optional,
  Receipt,
  text,
  tigoAs,
  Time,
  WholeAmount,
} from "../../_shared/http/fields.ts";

const CHANNELS = ["MPESA", "AIRTEL", "TIGO", "HALOPESA", "SELCOM_PESA", "CARD"] as const;

const BillingAddress = z.object({
  street: text(200),
  city: text(100),
  state: optional(text(100, 0)),
  postalCode: optional(text(20, 0)),
  country: text(100).transform(countryCode).pipe(
    z.string("must be a country's English name or two-letter code"),
  )
    .meta({ example: "TZ" }),
}, "must be an object");

export const NewTopUp = z.object({
  channel: choice(CHANNELS, tigoAs("TIGO")),
  amount: WholeAmount,
  msisdn: optional(Digits),
  billingAddress: optional(BillingAddress),
  idempotencyKey: IdempotencyKey,
}, "must be an object");

const TopUp = z.object({
  collectionRequestId: Id,
  channel: z.enum(CHANNELS),
  amount: Money,
  currency: Currency,
  status: z.enum(["PENDING", "AWAITING_CUSTOMER_ACTION", "COMPLETED", "FAILED", "EXPIRED"]),
  msisdnDisplay: Masked.nullable(),
});

export const PlacedTopUp = TopUp.extend({ paymentUrl: z.string().nullable() });

export const StartedTopUp = PlacedTopUp.extend({ message: z.string() }).meta({ id: "StartedTopUp" });

export const TopUpStatus = TopUp.extend({
  failureReason: z.string().nullable(),
  transactionRef: Receipt.nullable(),
  createdAt: Time,
  completedAt: Time.nullable(),
}).meta({ id: "TopUp" });
