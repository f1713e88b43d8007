/** The reports as files. This is loaded when one is asked for. */
import type { z } from "zod";
import { keptAsText, writeCsv } from "../../_shared/csv.ts";
import type { PeriodReport, Posting, TrialBalance } from "./schemas.ts";

export function trialBalanceCsv({ accounts }: z.output<typeof TrialBalance>): string {
  return writeCsv(
    ["Account", "Debit", "Credit", "Balance"],
    accounts.map(({ name, debit, credit, balance }) => [name, debit, credit, balance]),
  );
}

export function periodCsv({ accounts, revenue }: z.output<typeof PeriodReport>): string {
  return writeCsv(["Account", "Opening", "Debits", "Credits", "Closing", "Revenue"], [
    ...accounts.map((
      { name, opening, debits, credits, closing },
    ) => [name, opening, debits, credits, closing, null]),
    ...revenue.map(({ source, amount }) => [`Revenue from ${source}`, null, null, null, null, amount]),
  ]);
}

/** A row for each leg. */
export function journalCsv(postings: Posting[]): string {
  return writeCsv(
    ["Posting", "Date", "Cause", "Subject", "Description", "Account", "Wallet", "Debit", "Credit"],
    postings.flatMap(({ id, at, cause, subjectId, description, legs }) =>
      legs.map(([account, wallet, amount]) => [
        ...[String(id), at.replace("T", " "), cause, subjectId, keptAsText(description), account, wallet],
        ...amount.startsWith("-") ? [null, amount.slice(1)] : [amount, null],
      ])
    ),
  );
}

/** In this format a line's end, a semicolon and a bar all end a description, and customers write some of these. */
function plain(description: string): string {
  return description.replace(/[;|]/g, ",").replace(/[\s\p{Cc}]+/gu, " ").trim();
}

/** The plain-text format that hledger and Ledger read. Each wallet is an account under WALLETS. */
export function journalLedger(postings: Posting[]): string {
  return postings.map(({ id, at, cause, subjectId, description, legs }) =>
    [
      `${at.slice(0, 10)} (${id}) ${plain(description)}  ; cause: ${cause}, subject: ${subjectId}`,
      ...legs.map(([account, wallet, amount]) =>
        `    ${account}${wallet ? `:${wallet}` : ""}  ${amount} TZS`
      ),
      "\n",
    ].join("\n")
  ).join("");
}
