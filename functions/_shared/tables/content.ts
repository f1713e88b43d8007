/** What a column can hold. Amounts and dates have files of their own. */
import { normalizePhone } from "../phone.ts";
import { clean, isFromSpreadsheet, SPREADSHEET_ADVICE } from "../typed.ts";

/** A cell's value, or why it has none, in words that follow the cell's text. */
export type Reading = string | { problem: string };

/** What the caller says about a file that could be read in two ways. */
export interface Conventions {
  decimalMark?: "DOT" | "COMMA";
  dateOrder?: "DMY" | "MDY";
}

export interface Content {
  /** Text may be read from a column that is also read as something else. A total has nothing but amounts and text. */
  kind: "text" | "amount" | "word" | "date" | "id";
  /** Whether a cell looks like this. Without it, only a heading can find the column. */
  recognises?(cell: string): boolean;
  /** Nothing else looks like it, so one such cell counts for more than any heading. */
  isUnmistakable?: boolean;
  /** Sees the whole column first, to decide how it is written. No cell is blank. */
  reader(cells: string[], conventions: Conventions): (cell: string) => Reading;
}

export const freeText: Content = { kind: "text", reader: () => (cell) => cell.replace(/\s+/g, " ") };

const REWRITTEN = /^\d(?:[.,]\d+)?E\+\d+$/i;

/** As 255712345678. A number loses nothing by losing its zero or by gaining ".0". */
export const phones: Content = {
  kind: "id",
  recognises: (cell) => normalizePhone(cell) !== null || /^2[.,]55\d*E\+11$/i.test(cell),
  reader: () => (cell) =>
    normalizePhone(cell.replace(/(?<=\d{9})[.,]00?$/, "")) ??
      { problem: isFromSpreadsheet(cell) ? SPREADSHEET_ADVICE : "is not a Tanzanian mobile number" },
};

/** Someone else's references, which may look like `pattern`. */
export function references(pattern?: RegExp): Content {
  return {
    kind: "id",
    recognises: pattern && ((cell) => pattern.test(cell) && normalizePhone(cell) === null),
    reader: () => (cell) =>
      REWRITTEN.test(cell) ? { problem: SPREADSHEET_ADVICE } : clean(cell).replace(/^(\d+)[.,]00?$/, "$1"),
  };
}

/** Ids of our own, in capitals, even from the middle of a narration. A cell without one is given whole. */
export function ownIds(pattern: RegExp): Content {
  return {
    kind: "id",
    isUnmistakable: true,
    recognises: (cell) => pattern.test(cell),
    reader: () => (cell) => pattern.exec(clean(cell))?.[0].toUpperCase() ?? clean(cell),
  };
}

/** One of a few meanings, each with the words for it. */
export function words(meanings: Record<string, RegExp>, problem: string): Content {
  const entries = Object.entries(meanings);
  const meaningOf = (cell: string) =>
    entries.find(([, pattern]) => pattern.test(clean(cell).replace(/[.!]$/, "")))?.[0];
  return {
    kind: "word",
    recognises: (cell) => meaningOf(cell) !== undefined,
    reader: () => (cell) => meaningOf(cell) ?? { problem },
  };
}

/** A column that names the currency, which must be shillings. */
export const currencyColumn = {
  headings: [/^(?:currency|ccy|sarafu)$/],
  content: words({ TZS: /^(?:tzs|tshs?|834)$/i }, "is not shillings"),
};
