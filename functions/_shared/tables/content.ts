/** What a column can hold. Amounts and dates have files of their own. */
import { normalizePhone } from "../phone.ts";
import { clean, compact, isFromSpreadsheet, SPREADSHEET_ADVICE } from "../typed.ts";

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

/** What Windows-1252 makes of the bytes from 0x80 to 0xBF. Those above are the letters from À to ÿ. */
const SIGNS = String.raw`\x80-\x9f\xa1-\xbf€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ`;

/** Letters that were lost on saving or decoding, or UTF-8 or another alphabet that was read as Windows-1252. */
const GARBLED = new RegExp(`\ufffd|[?]{2}|[Â-Å][${SIGNS}]|[${SIGNS}À-ÿ]{4}`);

export const names: Content = {
  kind: "text",
  recognises: (cell) => /^\p{L}[\p{L}\p{M} .,'’-]*$/u.test(cell),
  reader: (...column) => (cell) =>
    GARBLED.test(cell)
      ? { problem: "has letters that could not be read. Save the file as CSV UTF-8" }
      : freeText.reader(...column)(cell),
};

/** As 255712345678. A number loses nothing by losing its zero or by gaining ".0". */
export function readPhone(cell: string): Reading {
  return normalizePhone(cell.replace(/(?<=\d{9})[.,]00?$/, "")) ??
    { problem: isFromSpreadsheet(cell) ? SPREADSHEET_ADVICE : "is not a Tanzanian mobile number" };
}

/** 2.55712E+11, once its cell has been formatted as a number again. It is a valid phone, and somebody else's. */
const ROUNDED = /^255\d{3}0{6,}$/;

export const phones: Content = {
  kind: "id",
  recognises: (cell) => normalizePhone(cell) !== null || /^2[.,]55\d*E\+11$/i.test(cell),
  reader: () => (cell) =>
    ROUNDED.test(compact(cell))
      ? {
        problem: "may have been rounded by a spreadsheet. If it is right, write it with a 0 in place of 255",
      }
      : readPhone(cell),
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
