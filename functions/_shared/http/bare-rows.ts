/** Postgres gives a row of history as a bare list of values. This turns it into a `Transaction`. */
import { z } from "zod";
import { acceptedLanguage, CATALOGUES, type Language } from "../messages/words.ts";
import { TRANSACTION_TYPES } from "./transactions.ts";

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
  /** Fields that one list adds or overrides, such as `account` in the list of the platform's entries. */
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
