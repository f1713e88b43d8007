/** Which way the money went on each row of an account's statement, however the statement shows it. */
import { amounts } from "./amounts.ts";
import type { Column } from "./columns.ts";
import { words } from "./content.ts";
import { dates } from "./dates.ts";
import type { Row, Table } from "./read.ts";

const NOT_THE_AMOUNT =
  /bal|salio|charge|fee|commission|\b(?:vat|tax|levy|ada|tozo|float|no|sn|s n|number|id|code|count|ref\w*)\b/;

/** The columns that every statement shares. A caller adds its own. */
export const statementColumns = {
  date: {
    headings: [
      /^(?:(?:trans(?:action)?|txn|tran|trx) ?)?(?:date(?: ?(?:and )?time)?|timestamp)$|^tarehe$/,
      /^(?:post(?:ing|ed)|book(?:ing)?|entry|complet(?:ed|ion)|paid|payment) (?:date|time|at|on)$/,
      /^(?:value|creat(?:ed|ion)) (?:date|time|at|on)$/,
    ],
    content: dates,
  },
  amount: {
    headings: [/^(?:(?:trans(?:action)?|txn|payout|paid|net) )?(?:amount|amt)(?: paid| sent)?$|^kiasi$/],
    content: amounts,
    required: true,
    standIns: ["debit", "credit"],
    never: NOT_THE_AMOUNT,
  },
  debit: {
    headings: [/^(?:amount )?(?:debits?|dr|withdrawals?|withdrawn|(?:paid |money )?out)(?: amount| amt)?$/],
    content: amounts,
  },
  credit: {
    headings: [/^(?:amount )?(?:credits?|cr|deposits?|(?:paid |money )?in)(?: amount| amt)?$/],
    content: amounts,
  },
  direction: {
    headings: [
      /^(?:dr ?cr|cr ?dr|d ?c|c d|debit (?:or )?credit|credit (?:or )?debit|direction)(?: ind\w*| flag)?$/,
    ],
    content: words(
      { OUT: /^(?:d|dr|db|debit|out|withdrawal)$/i, IN: /^(?:c|cr|credit|in|deposit)$/i },
      "is neither a debit (DR) nor a credit (CR)",
    ),
  },
} satisfies Record<string, Column>;

type Name = keyof typeof statementColumns;

export interface Movement {
  /**
   * RETURNED is a debit that was taken back, and is no deposit. UNMARKED is an amount whose direction the file does
   * not show, which must not be taken for a deposit either.
   */
  direction: "IN" | "OUT" | "RETURNED" | "UNMARKED";
  /** Above zero, and without a sign. */
  amount: string;
  /** Only the lack of a sign, where others have one, gives the direction. */
  isImplied: boolean;
}

const sizeOf = (amount: string): string => amount.replace(/^[+-]/, "");
const unlessZero = (amount?: string): string | undefined => amount === "0" ? undefined : amount;

/** Gives each row's movement, or why it is unclear, or nothing if it has no amount. */
export function movementReader(
  { columns, rows }: Omit<Table<Name>, "skipped">,
): (row: Row<Name>) => Movement | { problem: string } | undefined {
  const has = (name: Name, start: RegExp) =>
    rows.some(({ values }) => start.test(unlessZero(values[name]) ?? ""));
  // Some banks write every debit with a minus. Among debits without one, a minus takes a debit back.
  const debitsAreNegative = !has("debit", /^\d/);
  const [hasMinus, hasPlus] = [has("amount", /^-/), has("amount", /^\+/)];
  const hasOtherMarks = Boolean(columns.debit ?? columns.credit ?? columns.direction);
  const unsigned = hasOtherMarks || hasMinus === hasPlus ? "UNMARKED" : hasMinus ? "IN" : "OUT";

  return ({ values, problems }) => {
    const problem = problems.row ?? problems.amount ?? problems.debit ?? problems.credit;
    if (problem) return { problem };
    const [amount, debit, credit] = [values.amount, values.debit, values.credit].map(unlessZero);
    const figure = amount ?? debit ?? credit;
    if (!figure) return undefined;
    // A column of types may say "Debit" on most rows and "Charge" on some, which are then simply not marked.
    if (problems.direction && columns.direction?.foundBy !== "CONTENT") {
      return { problem: problems.direction };
    }
    if (debit && credit) return { problem: "has both a debit and a credit" };
    const sided = debit ?? credit;
    if (sided && sizeOf(sided) !== sizeOf(figure) && columns.amount?.foundBy !== "CALLER") {
      return {
        problem: `has two amounts, ${sizeOf(figure)} and ${sizeOf(sided)}. ` +
          `Choose with amountColumn=${columns.amount?.position} or amountColumn=none`,
      };
    }

    const marks = new Set<Movement["direction"]>();
    if (debit) marks.add(debit.startsWith("-") && !debitsAreNegative ? "RETURNED" : "OUT");
    if (credit) marks.add(credit.startsWith("-") ? "OUT" : "IN");
    if (values.direction) marks.add(values.direction === "IN" ? "IN" : "OUT");
    if (amount && /^[+-]/.test(amount) && !marks.has("RETURNED")) {
      marks.add(amount.startsWith("-") ? "OUT" : "IN");
    }
    if (marks.size > 1) return { problem: "is marked both as a debit and as a credit" };
    const [direction = unsigned] = marks;
    return { direction, amount: sizeOf(figure), isImplied: marks.size === 0 && unsigned !== "UNMARKED" };
  };
}
