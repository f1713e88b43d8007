import { keptAsText, writeCsv } from "../../_shared/csv.ts";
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

/** One table, so that it sorts and sums. */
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
  return writeCsv(COLUMNS, rows);
}
