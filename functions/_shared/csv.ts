import { stringify } from "csv-stringify/sync";

/** A number is an amount of money. */
export type Cell = string | number | null | undefined;

/** A spreadsheet would turn a description such as 007 or 1/2 into a number or a date. */
export function keptAsText(description: string): string {
  return /^[\d\s.,:/%Ee()-]*\d[\d\s.,:/%Ee()-]*$/.test(description) ? `'${description}` : description;
}

/** A table that Excel opens as it is, and in which no text can run as a formula. */
export function writeCsv(columns: readonly string[], rows: Cell[][] | Record<string, Cell>[]): string {
  return stringify(rows, {
    columns: [...columns],
    header: true,
    // Excel reads UTF-8 only after a byte-order mark.
    bom: true,
    record_delimiter: "windows",
    escape_formulas: true,
    quoted_match: /[;\t\r\n]/,
    cast: { number: (amount) => ({ value: amount.toFixed(2), escape_formulas: false }) },
  });
}
