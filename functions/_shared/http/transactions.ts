/** A ledger entry as the API shows it, to a wallet's owner and to staff. */
import { z } from "zod";
import { acceptedLanguage, CATALOGUES, type Language } from "../messages/words.ts";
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

const Fields = z.record(z.string(), z.unknown());

/** A row as `history.to_json` gives it. */
export const BareRow = z.object({
  parts: z.tuple([
    z.string(), // id
    z.string(), // transactionRef
    z.enum(TRANSACTION_TYPES),
    z.number(), // amount, with its sign
    z.number().nullable(), // balanceAfter
    z.string(), // createdAt
    z.string(), // description
    z.string(), // the id of its subject
    z.string().nullable(), // the field that carries that id
    z.string(), // referenceType
    z.string().nullable(), // referenceId
    Fields.nullable(), // what its feature adds, such as fees
  ]),
  /** What a list of its own adds, or shows differently. */
  more: Fields.optional(),
});

const BarePage = z.looseObject({ content: z.array(BareRow) });

export function wordRow(
  { parts, more }: z.output<typeof BareRow>,
  language: Language = "en",
): Record<string, unknown> {
  const [
    id,
    transactionRef,
    type,
    amount,
    balanceAfter,
    createdAt,
    description,
    subjectId,
    subjectField,
    referenceType,
    referenceId,
    details,
  ] = parts;
  const row: Record<string, unknown> = {
    id,
    transactionRef,
    type,
    direction: amount > 0 ? "CREDIT" : "DEBIT",
    amount: Math.abs(amount),
    displayAmount: amount,
    balanceAfter,
    currency: "TZS",
    title: CATALOGUES.en.titles[type],
    userTitle: CATALOGUES[language].titles[type],
    description,
    status: "COMPLETED",
    createdAt,
    referenceType,
    referenceId,
  };
  if (subjectField) row[subjectField] = subjectId;
  return Object.assign(row, details, more);
}

export function titled(row: unknown, headers: Headers): unknown {
  return wordRow(BareRow.parse(row), acceptedLanguage(headers));
}

export function titledPage(page: unknown, headers: Headers): unknown {
  const [bare, language] = [BarePage.parse(page), acceptedLanguage(headers)];
  return { ...bare, content: bare.content.map((row) => wordRow(row, language)) };
}
