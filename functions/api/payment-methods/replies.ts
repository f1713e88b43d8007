/** A stored method as its owner is shown it: masked, named and summarised. */
import { z } from "zod";
import { DecimalMoney, Id, Time } from "../../_shared/http/fields.ts";
import { namesOfWallet } from "../../_shared/wallet-names.ts";
import { Json, OPERATORS, PLAIN_DETAILS, TYPES } from "./requests.ts";

const maybeText = z.string().optional();
const texts = (...names: string[]) => Object.fromEntries(names.map((name) => [name, maybeText]));

const Common = z.object({
  paymentMethodId: Id,
  paymentMethodType: z.enum(TYPES),
  isDefault: z.boolean(),
  isActive: z.boolean(),
  isVerified: z.boolean(),
  createdAt: Time,
});

const Sealed = z.object({ lastFour: z.string().default("") }).optional();

const Stored = Common.extend({
  details: z.looseObject({
    cardNumber: Sealed,
    accountNumber: Sealed,
    pin: Sealed,
    phoneNumber: maybeText,
    walletAddress: maybeText,
    mccMnc: z.enum(OPERATORS).optional(),
  }),
  billingAddress: Json.nullable(),
  metadata: Json.nullable(),
}).loose();
type Stored = z.output<typeof Stored>;

export const PaymentMethod = Common.extend({
  ownerId: Id,
  ownerUserName: z.string(),
  methodDetails: z.object({
    ...texts(...Object.keys(PLAIN_DETAILS)),
    ...texts(
      "maskedCardNumber",
      "maskedAccountNumber",
      "maskedPhoneNumber",
      "maskedWalletAddress",
      "maskedPin",
    ),
    balance: DecimalMoney.optional(),
    gatewayMetadata: Json.optional(),
  }).meta({ id: "PaymentMethodDetails", example: { maskedPhoneNumber: "+255****5678", mccMnc: "M_PESA" } }),
  billingAddress: z.object(texts("street", "city", "state", "postalCode", "country")).optional(),
  metadata: Json.optional(),
  updatedAt: Time,
}).meta({ id: "PaymentMethod" });

const Summary = Common.extend({
  displayName: z.string().meta({ example: "M-Pesa +255****5678" }),
  details: z.object({
    ...texts(
      "cardType",
      "lastFourDigits",
      "email",
      "provider",
      "bankName",
      "cryptoType",
      "maskedPhoneNumber",
      "currency",
    ),
    balance: DecimalMoney.optional(),
    status: z.enum(["Active", "Inactive", "Pending"]),
  }).meta({ example: { maskedPhoneNumber: "+255****5678", status: "Active" } }),
}).meta({ id: "PaymentMethodSummary" });

export const PaymentMethodList = z.object({
  paymentMethods: z.array(Summary),
  totalCount: z.int(),
  activeCount: z.int(),
  defaultPaymentMethod: z.union([Summary, z.null()]),
}).meta({ id: "PaymentMethodList" });

function mask(
  { cardNumber, accountNumber, pin, phoneNumber, walletAddress, ...plain }: Stored["details"],
): Record<string, unknown> {
  return {
    ...plain,
    lastFourDigits: (cardNumber ?? accountNumber)?.lastFour,
    maskedCardNumber: cardNumber && `**** **** **** ${cardNumber.lastFour}`,
    maskedAccountNumber: accountNumber && `****${accountNumber.lastFour}`,
    maskedPin: pin && "****",
    maskedPhoneNumber: phoneNumber && `${phoneNumber.slice(0, 4)}****${phoneNumber.slice(-4)}`,
    maskedWalletAddress: walletAddress?.replace(/^(.{4}).+(.{3})$|^.*$/su, "$1...$2"),
  };
}

function displayName({ paymentMethodType, details }: Stored): string {
  const shown = mask(details);
  const operator = details.mccMnc ? namesOfWallet(details.mccMnc)[0] : "Mobile Money";
  const card = `${shown.cardType} ****${shown.lastFourDigits}`;
  return {
    CREDIT_CARD: card,
    DEBIT_CARD: card,
    PAYPAL: `PayPal (${shown.email})`,
    BANK_TRANSFER: `${String(shown.bankName).replace(/_BANK$/, " Bank")} ${shown.maskedAccountNumber}`,
    CRYPTOCURRENCY: `${shown.cryptoType} ${shown.maskedWalletAddress}`,
    MOBILE_PAYMENT: `${shown.provider}`,
    MNO_PAYMENT: `${operator} ${shown.maskedPhoneNumber}`,
    WALLET: `${shown.walletType ?? "Wallet"}`,
    GIFT_CARD: `Gift Card (${shown.currency})`,
    CASH_ON_DELIVERY: "Cash on Delivery",
  }[paymentMethodType];
}

/** These name an account that has a holder, who may not be the user. The rest have nothing to verify. */
const HELD_ACCOUNTS: Stored["paymentMethodType"][] = [
  "CREDIT_CARD",
  "DEBIT_CARD",
  "PAYPAL",
  "BANK_TRANSFER",
  "MNO_PAYMENT",
];

function statusOf({ paymentMethodType, isActive, isVerified }: Stored): string {
  if (!isActive) return "Inactive";
  return isVerified || !HELD_ACCOUNTS.includes(paymentMethodType) ? "Active" : "Pending";
}

export function present(row: unknown): unknown {
  const { details, billingAddress, metadata, ...method } = Stored.parse(row);
  return {
    ...method,
    methodDetails: mask(details),
    billingAddress: billingAddress ?? undefined,
    metadata: metadata ?? undefined,
  };
}

export function presentList(rows: unknown): unknown {
  const paymentMethods = Stored.array().parse(rows).map((method) => ({
    ...method,
    displayName: displayName(method),
    details: {
      ...mask(method.details),
      status: statusOf(method),
    },
  }));
  return {
    paymentMethods,
    totalCount: paymentMethods.length,
    activeCount: paymentMethods.filter(({ isActive }) => isActive).length,
    defaultPaymentMethod: paymentMethods.find(({ isDefault }) => isDefault) ?? null,
  };
}
