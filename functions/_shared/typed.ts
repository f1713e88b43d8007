/**
 * The cleaner of what people type and paste: numbers, codes, ids and the names of choices. Free text and
 * idempotency keys never pass through it, because they are stored and compared as they came.
 */

/** Direction marks, zero-width characters, soft hyphens and the like. */
const INVISIBLE = String.raw`\p{Cf}\p{Default_Ignorable_Code_Point}`;
const DASH = String.raw`\p{Pd}\u2212`;

/** A pattern for one character that may stand between the digits of a number without being part of it. */
export const SEPARATOR = String.raw`[\s.,/_()'’${DASH}${INVISIBLE}]`;

const INVISIBLES = new RegExp(`[${INVISIBLE}]`, "gu");
const INVISIBLE_ENDS = new RegExp(`^[\\s${INVISIBLE}]+|[\\s${INVISIBLE}]+$`, "gu");
const DASHES = new RegExp(`[${DASH}]`, "gu");
const SEPARATORS = new RegExp(SEPARATOR, "gu");

/** How far above its ASCII twin a full-width character is. */
export const FULL_WIDTH_OFFSET = 0xfee0;

/**
 * What the person saw, with plain spaces, dashes and digits. This is narrower than Unicode's NFKC, which
 * would read 50² as 502.
 */
export function clean(typed: string): string {
  return typed.replace(INVISIBLES, "")
    .replace(/[\uff01-\uff5e]/g, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_OFFSET))
    .replace(DASHES, "-")
    .replace(/\p{Zs}+/gu, " ")
    .trim();
}

/** For a token or a reference, whose punctuation is part of it. */
export function unspaced(typed: string): string {
  return clean(typed).replace(/\s/g, "");
}

/** For a number or a code, whose punctuation is only there for the eye. */
export function compact(typed: string): string {
  return clean(typed).replace(SEPARATORS, "");
}

/** For text that is searched for, whose inside must stay as it is. */
export function trimmed(typed: string): string {
  return typed.replace(INVISIBLE_ENDS, "");
}

/** Drops the marks between thousands if every group has three digits, so "50,5" never becomes 505. */
export function ungrouped(typed: string): string {
  return clean(typed).replace(/^[1-9]\d{0,2}([, '’])\d{3}(?:\1\d{3})*(?=$|\.)/, compact);
}

export const SPREADSHEET_ADVICE =
  "looks like a number that a spreadsheet has rewritten; copy it again from a cell formatted as text";

/** 2.55712E+11 has lost digits, and 1234567.0 would gain one if its dot were dropped. */
export function isFromSpreadsheet(typed: string): boolean {
  return /^(?:\d[.,]\d+E[+-]?\d+|\dE\+\d+|\d+[.,]00?)$/i.test(unspaced(typed));
}
