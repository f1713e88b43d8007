/** A column of money. Amounts stay text: this only moves their marks. */
import { NOT_POSITIVE } from "../money.ts";
import { invalidField } from "../refusal.ts";
import { clean, isFromSpreadsheet, SPREADSHEET_ADVICE } from "../typed.ts";
import type { Content, Conventions, Reading } from "./content.ts";

type Mark = NonNullable<Conventions["decimalMark"]>;

const UNIT = /(?:TZS|T\.? ?Shs?|Shillings?|Shilingi|Shs?)[.:]?|\/ ?[=-]|=\/?/gi;
const FIGURE = /^(\D*?) ?(\d(?:[\d.,'’ ]*\d)?|[.,]\d+) ?(\D*)$/;

/** What may stand around the digits, which are "#" here. */
const SIGNS: [around: RegExp, sign: string][] = [
  [/^#$/, ""],
  [/^(?:(?:DR?|DB)?(?:-#|#-|\(#\))(?:DR?|DB)?|(?:DR?|DB)#|#(?:DR?|DB))$/, "-"],
  [/^(?:\+#(?:CR?)?|#\+|CR?#|#CR?)$/, "+"],
];

const WRITTEN: Record<Mark, RegExp> = {
  DOT: /^(\d*|[1-9]\d{0,2}([, '’])\d{3}(?:\2\d{3})*|[1-9]\d?(?:,\d\d)+,\d{3})(?:\.(\d+))?$/,
  COMMA: /^(\d*|[1-9]\d{0,2}([. '’])\d{3}(?:\2\d{3})*)(?:,(\d+))?$/,
};

/** Ten thousand, or ten. */
const ONE_DOT = /^[1-9]\d{0,2}\.\d{3}$/;
const ONE_COMMA = /^[1-9]\d{0,2},\d{3}$/;

function takeApart(cell: string): { sign: string; figure: string } | undefined {
  if (cell.length > 60) return undefined;
  if (/^\d+(?:\.\d+)?$/.test(cell)) return { sign: "", figure: cell };
  const bare = clean(cell).replace(UNIT, "").trim();
  // An accounting format shows zero as a dash.
  if (bare === "-") return { sign: "", figure: "0" };
  const [, before, figure, after] = FIGURE.exec(bare) ?? [];
  const around = `${before}#${after}`.toUpperCase().replace(/ |(?<=[A-Z])\./g, "");
  const sign = SIGNS.find(([pattern]) => pattern.test(around))?.[1];
  return sign === undefined ? undefined : { sign, figure };
}

/** Tanzania writes 10,000 for ten thousand, so that counts for the dot. 10.000 counts for neither. */
function decimalMarkOf(figures: string[]): Mark {
  const only = (mark: Mark, other: Mark) => (figure: string) =>
    WRITTEN[mark].test(figure) && !WRITTEN[other].test(figure);
  const forDot = figures.filter((figure) => ONE_COMMA.test(figure) || only("DOT", "COMMA")(figure)).length;
  const forComma = figures.filter(only("COMMA", "DOT")).length;
  const unclear = figures.find((figure) => ONE_DOT.test(figure));
  if (unclear && !forDot && !forComma) {
    throw invalidField(
      "decimalMark",
      `is needed, because the dot in "${unclear}" could mark thousands or decimals. ` +
        "Add decimalMark=COMMA if it marks thousands, or decimalMark=DOT",
    );
  }
  return forComma > forDot ? "COMMA" : "DOT";
}

function reader(cells: string[], { decimalMark }: Conventions): (cell: string) => Reading {
  const parts = new Map(cells.map((cell) => [cell, takeApart(cell)]));
  const figures = cells.flatMap((cell) => parts.get(cell)?.figure ?? []);
  const mark = decimalMark ?? decimalMarkOf(figures);
  const hasThreeDecimals = mark === "DOT" && figures.every((figure) => /\.\d{3}$|^0$/.test(figure));

  return (cell) => {
    const part = parts.get(cell);
    if (!part) {
      return {
        problem: isFromSpreadsheet(cell)
          ? SPREADSHEET_ADVICE
          : "is not an amount in shillings, such as 50,000",
      };
    }
    const match = WRITTEN[mark].exec(part.figure);
    const isUnclear = !decimalMark && !hasThreeDecimals &&
      (mark === "DOT" ? ONE_DOT : ONE_COMMA).test(part.figure);
    if (!match || isUnclear) {
      return {
        problem: `is not written like ${mark === "DOT" ? "1,250,000.50" : "1.250.000,50"}, as this column is`,
      };
    }
    const whole = match[1].replace(/\D/g, "").replace(/^0+/, "") || "0";
    const cents = (match[3] ?? "").replace(/0+$/, "");
    if (cents.length > 2) return { problem: "has more than two decimals" };
    if (whole.length > 13) return { problem: "is too large" };
    const amount = cents ? `${whole}.${cents.padEnd(2, "0")}` : whole;
    return amount === "0" ? amount : part.sign + amount;
  };
}

/**
 * As "10000" or "10000.50", so equal amounts are equal text. One that is marked as a debit, by a minus, brackets or
 * DR, starts with "-". One that is marked as a credit starts with "+".
 */
export const amounts: Content = {
  kind: "amount",
  // Phones and references are numbers too, but long ones, or ones that start with a zero.
  recognises: (cell) => !/^0\d|^\d{9,}$|^255 /.test(takeApart(cell)?.figure ?? "00"),
  reader,
};

/** Amounts to pay: above zero, and without a sign. */
export const positiveAmounts: Content = {
  ...amounts,
  reader(cells, conventions) {
    const read = reader(cells, conventions);
    return (cell) => {
      const amount = read(cell);
      if (typeof amount !== "string") return amount;
      return /^-|^0$/.test(amount) ? { problem: NOT_POSITIVE } : amount.replace("+", "");
    };
  },
};
