import { z } from "zod";
import {
  Currency,
  Digits,
  Email,
  Id,
  Money,
  optional,
  Receipt,
  text,
  Time,
  WholeAmount,
} from "../../_shared/http/fields.ts";
import { GatewayReference, Payment } from "../../_shared/http/merchants.ts";
import { OwnFields } from "../../_shared/http/own-fields.ts";
import { NextCursor } from "../../_shared/http/pages.ts";
import { toInternational } from "../../_shared/phone.ts";
import { clean } from "../../_shared/typed.ts";

const STATUSES = ["unverified", "verified", "rejected"] as const;

export const Status = z.string().overwrite(clean).toLowerCase().pipe(
  z.enum(STATUSES, `must be one of ${STATUSES.join(", ")}`),
)
  .meta({ enum: [...STATUSES] });

const Password = z.string("must be text").meta({ example: "a long password" });

export const Credentials = z.object({
  email: Email.transform((email) => email.toLowerCase()).meta({ example: "shop@example.com" }),
  password: Password.min(1, "must not be blank").max(1000, "is too long"),
}, "must be an object");

export const Registration = Credentials.extend({
  name: text(100).meta({ example: "Duka Bora" }),
  // Auth hashes with bcrypt, which reads no more than 72 bytes.
  password: Password.min(8, "must have at least 8 characters")
    .refine((password) => new TextEncoder().encode(password).length <= 72, "must have at most 72 bytes"),
  phone: optional(
    Digits.transform((typed) => typed && toInternational(typed)).pipe(z.string("must be a phone number")),
  ),
});

export const NewPayment = z.object({
  msisdn: Digits,
  amount: WholeAmount.meta({ example: 10000 }),
  name: text(100).meta({ example: "Recipient Name" }),
  ...OwnFields,
}, "must be an object");

const Wallet = z.object({ id: Id, balance: Money, currency: Currency }).meta({ id: "MerchantWallet" });

const Profile = z.object({
  id: Id,
  name: z.string(),
  email: z.string(),
  phone: z.string().nullable(),
  status: z.enum(STATUSES),
  createdAt: Time,
});

export const Merchant = Profile.extend({ wallet: Wallet }).meta({ id: "Merchant" });

export const SignedIn = z.object({ message: z.string(), user: Profile, wallet: Wallet, token: z.string() })
  .meta({ id: "MerchantSession" });

export const PaymentAccepted = z.object({
  message: z.string(),
  response: z.object({
    status: z.boolean().meta({ description: "Always true" }),
    reference: Receipt,
    message: z.string(),
    state: z.enum(["completed", "pending"]),
    gatewayReference: GatewayReference,
  }),
}).meta({ id: "MerchantPaymentAccepted" });

export const Payments = z.object({
  payments: z.array(Payment),
  page: z.int(),
  nextCursor: NextCursor,
}).meta({ id: "MerchantPayments" });
