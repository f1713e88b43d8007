import { z } from "zod";
import { Money } from "../../_shared/http/fields.ts";

const LocalDate = z.string().meta({ example: "2026-03-31" });
const Name = z.string().meta({ example: "WALLETS" });
const Signed = Money.meta({ description: "A credit balance is positive, and a debit balance negative" });

export const TrialBalance = z.object({
  date: LocalDate,
  accounts: z.array(z.object({ name: Name, balance: Signed, debit: Money, credit: Money })),
  total: Money.meta({ description: "The sum of the balances, which is 0", example: 0 }),
}).meta({ id: "TrialBalance" });

export const PeriodReport = z.object({
  startDate: LocalDate,
  endDate: LocalDate,
  accounts: z.array(
    z.object({ name: Name, opening: Signed, debits: Money, credits: Money, closing: Signed }),
  ),
  revenue: z.array(z.object({ source: z.string().meta({ example: "ESCROW" }), amount: Money })),
}).meta({ id: "PeriodReport" });

/** What `reports.journal` gives. A leg is its account, its wallet if it has one, and its amount with a debit positive. */
export const JournalPiece = z.object({
  next: z.number().nullable(),
  progress: z.number(),
  postings: z.array(z.object({
    id: z.number(),
    at: z.string(),
    cause: z.string(),
    subjectId: z.string(),
    description: z.string(),
    legs: z.array(z.tuple([z.string(), z.string().nullable(), z.string()])),
  })),
});
export type Posting = z.output<typeof JournalPiece>["postings"][number];
