import { z } from "zod";
import { OwnFields, OwnFieldsShown } from "../../_shared/http/own-fields.ts";
import { countryCode } from "./countries.ts";
import {
  Currency,
  Digits,
  Id,
  IdempotencyKey,
  Masked,
  Money,
  optional,
  Receipt,
  Switch,
  text,
  Time,
  walletChoice,
  WholeAmount,
} from "../../_shared/http/fields.ts";

const CHANNELS = ["MPESA", "AIRTEL", "TIGO", "HALOPESA", "SELCOM_PESA", "CARD"] as const;

/** Whatever is left out comes from the configured address. */
const BillingAddress = z.object({
  name: optional(text(100, 0)).meta({ description: "As on the card" }),
  street: optional(text(200, 0)),
  city: optional(text(100, 0)),
  state: optional(text(100, 0)),
  postalCode: optional(Digits.pipe(text(20, 0)).meta({ example: "23101" })),
  country: optional(
    text(100).transform(countryCode).pipe(z.string("must be a country's English name or two-letter code"))
      .meta({ example: "TZ" }),
  ),
}, "must be an object");

/** A web address, or an app's own scheme. Never one that would run in the payer's browser. */
const ReturnUrl = optional(
  text(2000, 0).refine(
    (url) =>
      url === "" ||
      (URL.canParse(url) && !/^(javascript|vbscript|data|blob|file):$/.test(new URL(url).protocol)),
    "must be a URL, such as https://shop.example/paid or myapp://paid",
  ).transform((url) => url || undefined),
);

const Payer = z.object({
  channel: optional(walletChoice(CHANNELS)),
  msisdn: optional(Digits),
  paymentMethodId: optional(Id).meta({
    description: "A saved mobile-money method, in place of channel and msisdn",
  }),
  billingAddress: optional(BillingAddress),
  redirectUrl: ReturnUrl.meta({
    description: "Where the card page sends the payer afterwards. That proves no payment",
  }),
  cancelUrl: ReturnUrl.meta({ description: "Where it sends one who gives up. By default, redirectUrl" }),
  idempotencyKey: IdempotencyKey,
  ...OwnFields,
}, "must be an object").refine(({ channel, paymentMethodId }) => channel ?? paymentMethodId, {
  path: ["channel"],
  // Reported together with any other field that is missing.
  when: ({ issues }) => issues.every(({ path }) => path?.length),
});
export type Payer = z.output<typeof Payer>;

const EXAMPLE = { channel: "MPESA", msisdn: "255712345678", idempotencyKey: "b7c1e0a4-1741234567" };

export const NewTopUp = Payer.safeExtend({ amount: WholeAmount }).meta({
  example: { ...EXAMPLE, amount: 50000 },
});

export const NewCollection = Payer.safeExtend({
  useBalance: optional(Switch).meta({ description: "Collect only what the wallet lacks" }),
}).meta({ example: EXAMPLE });

const TopUp = z.object({
  collectionRequestId: Id,
  channel: z.enum(CHANNELS),
  amount: Money,
  currency: Currency,
  status: z.enum(["PENDING", "AWAITING_CUSTOMER_ACTION", "COMPLETED", "FAILED", "EXPIRED"]),
  msisdnDisplay: Masked.nullable(),
  checkoutId: Id.nullable().meta({ description: "The checkout that it is to pay" }),
  orderId: Id.nullable().meta({ description: "The order that it placed" }),
  orderFailure: z.string().nullable().meta({
    description:
      "If it was credited but could not pay its checkout, the code of the refusal. failureReason has words",
    example: "CHECKOUT_NOT_OPEN",
  }),
  ...OwnFieldsShown,
});

export const PlacedTopUp = TopUp.extend({ paymentUrl: z.string().nullable() });

export const StartedTopUp = PlacedTopUp.extend({
  message: z.string(),
  userMessage: z.string().meta({ description: "The next step, in the language of Accept-Language" }),
}).meta({ id: "StartedTopUp" });

export const TopUpStatus = TopUp.extend({
  failureReason: z.string().nullable(),
  transactionRef: Receipt.nullable(),
  createdAt: Time,
  completedAt: Time.nullable(),
  reversedAt: Time.nullable().meta({
    description: "Set if the payment was taken back after it was credited",
  }),
}).meta({ id: "TopUp" });
