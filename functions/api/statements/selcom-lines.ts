/** What the lines of Selcom's statement say. Its layout is not published, so these are the likely words. */
import { invalidField } from "../../_shared/refusal.ts";
import type { Column } from "../../_shared/tables/columns.ts";
import { freeText, ownIds, references } from "../../_shared/tables/content.ts";
import { type Movement, movementReader, statementColumns } from "../../_shared/tables/movements.ts";
import { requireNoProblems, type Row, type Table } from "../../_shared/tables/read.ts";
import { outcomeColumns } from "./outcomes.ts";

const TRANSID = /HZP[\dA-F]{20}/i;

export const selcomColumns = {
  transid: {
    headings: [/^(?:(?:vendor|merchant|client|external) )?(?:trans(?:action)?|txn|trx) ?(?:id|no|number)$/],
    content: ownIds(TRANSID),
  },
  reference: {
    headings: [
      /^selcom (?:ref(?:erence)?|id)(?: no| number)?$/,
      /^(?:trans(?:action)? )?ref(?:erence)?(?: no| number| id)?$|^kumbukumbu$/,
      /^receipt(?: no| number)?$/,
    ],
    content: references(/^S?\d{9,11}$/i),
    required: true,
    standIns: ["transid"],
    never: /msisdn|phone|account|utility|bal|amount/,
  },
  ...statementColumns,
  ...outcomeColumns,
  description: {
    headings: [
      /^(?:transaction )?description$/,
      /^narrati(?:on|ve)$/,
      /^(?:transaction )?details$|^particulars$|^maelezo$/,
      /^remarks?$/,
    ],
    content: freeText,
  },
} satisfies Record<string, Column>;

type Name = keyof typeof selcomColumns;

/** A charge or a funding is known only by its words, so the database may still find it to be a payout. */
type Kind = "PAYOUT" | "CREDIT" | "CHARGE" | "FUNDING" | "FAILED" | "PENDING";

export interface StatementLine {
  line: number;
  kind: Kind;
  amount: string;
  /** Only one of our own. */
  transid?: string;
  reference?: string;
  date?: string;
  description?: string;
}

const CHARGE = /\b(?:charges?|fees?|commission|vat|levy|excise|tozo|makato)\b/i;
const FUNDING = /\b(?:funding|top[ -]?up|deposit|float (?:transfer|credit|load|purchase))\b/i;
const REVERSAL = /\b(?:reversal|refund)\b/i;

function kindOf({ status, type, description }: Row<Name>["values"], { direction }: Movement): Kind {
  if (status === "FAILED" || status === "PENDING") return status;
  if (status === "REVERSED") return direction === "OUT" ? "FAILED" : "CREDIT";
  const wording = `${type ?? ""} ${description ?? ""}`.replaceAll("_", " ");
  const isUnmarked = direction === "UNMARKED";
  if (direction === "IN" || direction === "RETURNED" || (isUnmarked && REVERSAL.test(wording))) {
    return "CREDIT";
  }
  return CHARGE.test(wording) ? "CHARGE" : isUnmarked && FUNDING.test(wording) ? "FUNDING" : "PAYOUT";
}

/** In a list of payouts it is the reversals that have a minus. Read as an account, it would be all credits. */
function requireClearSigns({ amount }: Table<Name>["columns"], ours: Movement[]): void {
  const credits = ours.filter(({ direction, isImplied }) => direction === "IN" && isImplied);
  if (!amount || amount.foundBy === "CALLER" || credits.length <= ours.length / 2) return;
  throw invalidField(
    "amountColumn",
    "has a minus on some lines, but not on most of our payouts. " +
      `Add debitColumn=${amount.position} if payouts are positive, or amountColumn=${amount.position} if they are negative`,
  );
}

/** Refuses the file if any line that matters cannot be read, since its payout would be reported as missing. */
export function selcomLines(table: Table<Name>): { lines: StatementLine[]; notes: number[] } {
  const movementOf = movementReader(table);
  const lines: StatementLine[] = [];
  const notes: number[] = [];
  const ours: Movement[] = [];
  const bad: Pick<Row<Name>, "line" | "problems">[] = [];

  for (const row of table.rows) {
    const { line, values, problems } = row;
    const transid = TRANSID.exec(values.transid ?? "")?.[0];
    // A column of transaction ids that are not ours may hold Selcom's.
    const reference = values.reference ?? (transid ? undefined : values.transid);
    const movement = movementOf(row);
    const isNamed = Boolean(transid ?? values.date ?? problems.row) || /\d{6}/.test(reference ?? "");

    if (
      !movement && transid && !values.amount && !values.debit && !values.credit && values.status !== "FAILED"
    ) {
      bad.push({ line, problems: { row: "has a payout's id, but no amount" } });
    } else if (!movement || ("problem" in movement && (!isNamed || values.status === "FAILED"))) {
      notes.push(line);
    } else if ("problem" in movement) {
      bad.push({ line, problems: { row: movement.problem } });
    } else {
      const kind = kindOf(values, movement);
      const needsReference = !transid && kind === "PAYOUT";
      const { date, status } = problems;
      bad.push({
        line,
        problems: { date, status, reference: needsReference ? problems.reference : undefined },
      });
      if (transid || !table.columns.transid) ours.push(movement);
      const description = values.description ?? values.type;
      lines.push({ line, kind, amount: movement.amount, transid, reference, date: values.date, description });
    }
  }
  requireNoProblems(bad);
  requireClearSigns(table.columns, ours);
  return { lines, notes };
}
