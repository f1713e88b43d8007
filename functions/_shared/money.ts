import { clean, isFromSpreadsheet, SPREADSHEET_ADVICE, ungrouped } from "./typed.ts";

export function groupThousands(amount: string): string {
  return amount.replace(/\B(?=(\d{3})+\b)/g, ",");
}

/** 12,000 TZS */
export function formatShillings(amount: number): string {
  return `${groupThousands(amount.toFixed(2).replace(".00", ""))} TZS`;
}

/**
 * An amount as plain decimal text, such as "50000.5", or null if it is not written as one. Commas must
 * group thousands, so that "50,5" is refused rather than read as 505. Amounts stay text until Postgres
 * reads them.
 */
export function parseAmount(typed: string | number): string | null {
  const match = /^(\d+|[1-9]\d{0,2}(?:,\d{3})+)(?:\.(\d+))?$/.exec(String(typed).trim());
  if (!match) return null;
  const whole = match[1].replaceAll(",", "").replace(/^0+(?=\d)/, "");
  return match[2] ? `${whole}.${match[2]}` : whole;
}

const SHILLINGS = "(?:TZS|T\\.? ?Shs?|Shillings?|Shilingi|Shs?)\\.?";

/** The figure inside "TSh 50,000/=". */
const FIGURE = new RegExp(`^(?:${SHILLINGS}:? ?)?(.*?)(?: ?(?:/ ?[=-]|=/?))?(?: ?${SHILLINGS})?$`, "is");

export const NOT_POSITIVE = "must be a positive amount, such as 50000";

/** Why a figure cannot be read. The first that matches is given. */
const MISTAKES: [RegExp, string][] = [
  [
    /^\d[\d,. ]*(?:k|m|mn|bn?|mil\w*|elfu|laki)$|^(?:elfu|laki|milioni)/i,
    "must be written out in digits, such as 50000 for 50k",
  ],
  [
    /^\d{1,3}(?:\.\d{3})+(?:,\d+)?$/,
    "must have at most two decimals, and commas or spaces between thousands, not dots",
  ],
  [/^\d+\.\d{3,}$/, "must have at most two decimals"],
  [
    /^\d[\d,.'’ ]*\d$/,
    "must have thousands in groups of three, and a dot before any cents, such as 50,000.50",
  ],
  [/[$€£]|\b(?:USD|EUR|GBP|KES|KShs?|UGX|UShs?)(?![a-z])/i, "must be in Tanzanian shillings"],
];

/**
 * An amount as people write it, such as "TSh 50,000/=", as plain decimal text. Zero is an amount. What could
 * mean two things is never guessed at.
 */
export function readAmount(typed: string | number): { amount: string } | { problem: string } {
  const figure = FIGURE.exec(clean(String(typed)))?.[1] ?? "";
  const amount = parseAmount(ungrouped(figure));
  if (amount !== null && !/\.\d{3}/.test(amount)) return { amount };
  const plain = amount ?? figure;
  const problem = MISTAKES.find(([pattern]) => pattern.test(plain))?.[1];
  const isRewritten = typeof typed === "string" && isFromSpreadsheet(plain);
  return { problem: problem ?? (isRewritten ? SPREADSHEET_ADVICE : NOT_POSITIVE) };
}
