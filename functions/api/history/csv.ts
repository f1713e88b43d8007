import { stringify } from "csv-stringify/sync";
import type { Statement } from "./statement.ts";

const COLUMNS = [
  "Date",
  "Reference",
  "Type",
  "Description",
  "Status",
  "Money out",
  "Money in",
  "Balance",
] as const;
type Row = Partial<Record<typeof COLUMNS[number], string | number>>;

/** A spreadsheet would turn a description such as 007 or 1/2 into a number or a date. */
function keptAsText(description: string): string {
  return /^[\d\s.,:/%Ee()-]*\d[\d\s.,:/%Ee()-]*$/.test(description) ? `'${description}` : description;
}

/** One table, so that it sorts and sums. No amount is negative, so none can be taken for a formula. */
export function render(statement: Statement): string {
  const date = (time: string) => time.replace("T", " ");
  const rows: Row[] = [
    { "Date": date(statement.first), "Description": "Opening balance", "Balance": statement.opening },
    ...statement.rows.map((row) => ({
      "Date": date(row.createdAt),
      "Reference": row.transactionRef,
      "Type": row.type,
      "Description": keptAsText(row.description),
      "Status": row.status,
      [row.direction === "DEBIT" ? "Money out" : "Money in"]: row.amount,
      "Balance": row.balanceAfter,
    })),
    { "Description": "Totals", "Money out": statement.moneyOut, "Money in": statement.moneyIn },
    { "Date": date(statement.last), "Description": "Closing balance", "Balance": statement.closing },
  ];
  return stringify(rows, {
    columns: [...COLUMNS],
    header: true,
    // Excel reads UTF-8 only after a byte-order mark.
    bom: true,
    record_delimiter: "windows",
    escape_formulas: true,
    quoted_match: /[;\t\r\n]/,
    cast: { number: (amount) => amount.toFixed(2) },
  });
}
