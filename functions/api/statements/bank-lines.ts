/** The lines of a bank's statement that brought money in. */
import { invalidField } from "../../_shared/refusal.ts";
import { amounts } from "../../_shared/tables/amounts.ts";
import type { Column } from "../../_shared/tables/columns.ts";
import { freeText, references } from "../../_shared/tables/content.ts";
import { movementReader, statementColumns } from "../../_shared/tables/movements.ts";
import { requireNoProblems, type Table } from "../../_shared/tables/read.ts";

export const bankColumns = {
  ...statementColumns,
  date: { ...statementColumns.date, required: true },
  narration: {
    headings: [
      /^narrati(?:on|ve)$/,
      /^(?:transaction )?(?:description|details)$|^particulars$|^maelezo$/,
      /^remarks?$|^memo$/,
    ],
    content: freeText,
  },
  reference: {
    headings: [/^(?:(?:bank|trans(?:action)?|txn) )?(?:ref(?:erence)?|id)(?: no| number| id)?$|^kumbukumbu$/],
    content: references(),
  },
  balance: {
    headings: [/^(?:(?:running|book|closing|available) )?bal(?:ance)?$|^salio$/],
    content: { ...amounts, recognises: undefined },
  },
} satisfies Record<string, Column>;

export interface BankLine {
  line: number;
  date?: string;
  amount: string;
  narration?: string;
  reference?: string;
  balance?: string;
}

/** Refuses the file if it is unclear which way any money went: a debit must never be read as a deposit. */
export function bankLines(
  table: Table<keyof typeof bankColumns>,
): { deposits: BankLine[]; others: number[] } {
  const { narration, reference, amount } = table.columns;
  if (!narration && !reference) {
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

  requireNoProblems(rows.map(({ line, problems, movement }) => {
    if (!movement || "problem" in movement) return { line, problems: { row: movement?.problem } };
    if (movement.direction === "UNMARKED") {
      return { line, problems: { row: "is marked as neither a debit nor a credit" } };
    }
    // A reference that a spreadsheet has spoilt is only left out, but without its date a line could be credited twice.
    return { line, problems: { date: movement.direction === "IN" ? problems.date : undefined } };
  }));

  const deposits: BankLine[] = [];
  const others: number[] = [];
  for (const { line, values: { date, narration, reference, balance }, movement } of rows) {
    if (movement && "direction" in movement && movement.direction === "IN") {
      deposits.push({ line, date, amount: movement.amount, narration, reference, balance });
    } else others.push(line);
  }
  return { deposits, others };
}
