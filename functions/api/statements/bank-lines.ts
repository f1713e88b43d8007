/** The lines of a bank's statement that brought money in. */
import { invalidField } from "../../_shared/refusal.ts";
import { amounts } from "../../_shared/tables/amounts.ts";
import type { Column } from "../../_shared/tables/columns.ts";
import { currencyColumn, freeText, references } from "../../_shared/tables/content.ts";
import { type Movement, movementReader, statementColumns } from "../../_shared/tables/movements.ts";
import { requireNoProblems, type Row, type Table } from "../../_shared/tables/read.ts";
import { outcomeColumns } from "./outcomes.ts";

export const bankColumns = {
  ...statementColumns,
  ...outcomeColumns,
  date: { ...statementColumns.date, required: true },
  narration: {
    headings: [
      /^narrati(?:on|ve)$/,
      /^(?:transaction )?(?:description|details)$|^particulars$|^maelezo$/,
    ],
    content: freeText,
  },
  remarks: { headings: [/^remarks?$|^memo$/], content: { ...freeText, recognises: undefined } },
  currency: currencyColumn,
  reference: {
    headings: [
      /^(?:(?:bank|trans(?:action)?|txn) )?ref(?:erence)?(?: no| number| id)?$|^(?:trans(?:action)?|txn) id$|^kumbukumbu$/,
    ],
    content: references(),
  },
  balance: {
    headings: [/^(?:(?:running|book|closing|available) )?bal(?:ance)?$|^salio$/],
    content: { ...amounts, recognises: undefined },
  },
} satisfies Record<string, Column>;

type Name = keyof typeof bankColumns;

export interface BankLine {
  line: number;
  date?: string;
  amount: string;
  narration?: string;
  reference?: string;
  balance?: string;
}

const TAKEN_BACK = /revers|return|unpaid|bounc|dishono|recall/i;
const GOING_OUT = /\b(?:out(?:ward|going)?|debit|withdrawal|charges?|fees?)\b/i;

/** Why a line that would be a deposit cannot be taken for one. Without its date it could be credited twice. */
function doubtsAbout(
  { values, problems }: Row<Name>,
  { isImplied }: Movement,
): Record<string, string | undefined> {
  const { date, status, currency } = problems;
  const row = isImplied && GOING_OUT.test(values.type ?? "")
    ? `is a "${values.type}", but is not marked as a debit`
    : undefined;
  return { date, status, currency, row };
}

/**
 * Refuses the file if it is unclear which way any money went: a debit must never be read as a deposit. `reversals`
 * are the lines, among the `others`, by which the bank may have taken a deposit back.
 */
export function bankLines(
  table: Table<Name>,
): { deposits: BankLine[]; reversals: BankLine[]; others: number[] } {
  const { narration, remarks, reference, amount } = table.columns;
  if (!narration && !remarks && !reference) {
    throw invalidField(
      "narrationColumn",
      "was not found. Name it by its heading or position, such as narrationColumn=2",
    );
  }

  const movementOf = movementReader(table);
  const rows = table.rows.map((row) => ({ ...row, movement: movementOf(row) }));
  const directions = rows.flatMap(({ movement }) =>
    movement && "direction" in movement ? movement.direction : []
  );
  if (directions.length > 0 && directions.every((direction) => direction === "UNMARKED")) {
    throw invalidField(
      "amountColumn",
      `does not show which lines are debits. If every line is a deposit, add creditColumn=${amount?.position}`,
    );
  }

  requireNoProblems(rows.map((row) => {
    const { line, movement } = row;
    if (!movement || "problem" in movement) return { line, problems: { row: movement?.problem } };
    if (movement.direction === "UNMARKED") {
      return { line, problems: { row: "is marked as neither a debit nor a credit" } };
    }
    return { line, problems: movement.direction === "IN" ? doubtsAbout(row, movement) : {} };
  }));

  const found: ReturnType<typeof bankLines> = { deposits: [], reversals: [], others: [] };
  for (const { line, values, movement } of rows) {
    if (!movement || "problem" in movement) {
      found.others.push(line);
      continue;
    }
    const { date, reference, balance, status = "PAID" } = values;
    const narration = [values.narration, values.remarks].filter(Boolean).join(" ");
    const read = { line, date, amount: movement.amount, narration, reference, balance };
    const isTakenBack = movement.direction === "IN" ? status === "REVERSED" : movement.direction === "OUT" &&
      (values.credit?.startsWith("-") || TAKEN_BACK.test(`${narration} ${values.type}`));
    if (movement.direction === "IN" && status === "PAID") found.deposits.push(read);
    else found.others.push(line);
    if (isTakenBack) found.reversals.push(read);
  }
  return found;
}
