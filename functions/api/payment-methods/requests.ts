import { z } from "zod";
import { Amount, choice, Digits, Email, optional, text, walletChoice } from "../../_shared/http/fields.ts";
import { toInternational } from "../../_shared/phone.ts";
import { localTime } from "../../_shared/time.ts";
import { clean, compact, isFromSpreadsheet, SPREADSHEET_ADVICE } from "../../_shared/typed.ts";

export const TYPES = [
  "CREDIT_CARD",
  "DEBIT_CARD",
  "PAYPAL",
  "BANK_TRANSFER",
  "CRYPTOCURRENCY",
  "MOBILE_PAYMENT",
  "MNO_PAYMENT",
  "WALLET",
  "GIFT_CARD",
  "CASH_ON_DELIVERY",
] as const;

export const OPERATORS = [
  "M_PESA",
  "M-PESA",
  "AIRTEL_MONEY",
  "TIGO_PESA",
  "HALO_PESA",
  "AZAM_PESA",
  "EZY_PESA",
] as const;

/** A form sends its untouched fields blank. The database says which ones a type cannot do without. */
function detail<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess(
    (value) => typeof value === "string" && !value.trim() ? undefined : value,
    optional(schema),
  ).optional();
}

function passesLuhn(digits: string): boolean {
  const weighted = [...digits].reverse().map((digit, place) => Number(digit) * (place % 2 + 1));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}

const EXPIRY = /^(0[1-9]|1[0-2])\/(?:20)?(\d\d)$/;

/** "1 / 29" and "01-29" are 01/29. */
function cleanExpiry(typed: string): string {
  const [, month, year] = /^(\d\d?) ?[/. -] ?(\d+)$/.exec(clean(typed)) ?? [];
  return month ? `${month.padStart(2, "0")}/${year}` : typed;
}

/** A card works until the end of its month. */
function isCurrent(expiry: string): boolean {
  return expiry.replace(EXPIRY, "20$2-$1") >= localTime().slice(0, 7);
}

const Intact = Digits.refine((typed) => !isFromSpreadsheet(typed), SPREADSHEET_ADVICE);

/** Any character may be part of a PIN, and saved fingerprints hold all but these. */
const Pin = Digits.transform((typed) => typed.replace(/[\s-]/g, "")).pipe(text(100));

export const Json = z.record(z.string(), z.unknown(), "must be an object");

/** The details that are stored and shown just as they came. */
export const PLAIN_DETAILS = {
  cardType: text(50),
  expiry: z.string().overwrite(cleanExpiry).regex(EXPIRY, "Invalid expiry format (MM/YY)").refine(
    isCurrent,
    "Card has expired",
  ),
  cardholderName: text(100, 2),
  email: Email,
  paypalId: text(100),
  bankName: text(100, 2),
  routingNumber: Digits.pipe(text(34)),
  accountType: text(50),
  accountHolderName: text(100, 2),
  cryptoType: text(50),
  network: text(100),
  provider: text(100),
  deviceId: text(200),
  walletType: text(100),
  walletId: text(200),
  currency: z.string().overwrite(clean).toUpperCase()
    .refine(
      (code) => Intl.supportedValuesOf("currency").includes(code),
      "must be an ISO 4217 code, such as TZS",
    ),
  instructions: text(500),
  mccMnc: walletChoice(OPERATORS),
};

const Phone = Digits.transform((typed, context) => {
  const message = isFromSpreadsheet(typed) ? SPREADSHEET_ADVICE : "Invalid phone number";
  return toInternational(typed) ?? (context.addIssue({ code: "custom", message }), z.NEVER);
});

const Details = z.object({
  ...Object.fromEntries(Object.entries(PLAIN_DETAILS).map(([name, schema]) => [name, detail(schema)])),
  cardNumber: detail(
    Intact.transform(compact).refine(
      (digits) => /^\d{13,19}$/.test(digits) && passesLuhn(digits),
      "Invalid card number",
    ),
  ),
  accountNumber: detail(
    Intact.transform(compact).pipe(z.string().regex(/^(?=.*[\dA-Za-z]).{1,64}$/, "Invalid account number")),
  ),
  pin: detail(Pin),
  walletAddress: detail(text(200)),
  phoneNumber: detail(Phone),
  balance: detail(Amount.transform(Number)),
  gatewayMetadata: optional(Json),
}, "must be an object");

const Address = z.object({
  street: detail(text(200)),
  city: detail(text(100)),
  state: detail(text(100)),
  postalCode: detail(Digits.pipe(text(20))),
  country: detail(text(100)),
}, "must be an object");

const Switch = z.boolean("must be true or false");

export const NewMethod = z.object({
  paymentMethodType: choice(TYPES),
  methodDetails: optional(Details),
  billingAddress: optional(Address),
  metadata: optional(Json),
  isDefault: optional(Switch),
}, "must be an object").meta({
  example: {
    paymentMethodType: "MNO_PAYMENT",
    methodDetails: { phoneNumber: "+255712345678", mccMnc: "M_PESA" },
  },
});

export const Changes = NewMethod.extend({
  paymentMethodType: optional(choice(TYPES)),
  isActive: optional(Switch),
})
  .meta({ example: { isDefault: true } });
