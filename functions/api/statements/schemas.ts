import { z } from "zod";
import { choice, Day, filter, Id, Money, Switch, Time } from "../../_shared/http/fields.ts";
import { FoundColumn, SKIP_REASONS, tableQuery } from "../../_shared/tables/read.ts";
import { bankColumns } from "./bank-lines.ts";
import { selcomColumns } from "./selcom-lines.ts";

export const StatementQuery = z.object({
  source: choice(["SELCOM", "BANK"]).meta({ example: "SELCOM" }),
  startDate: filter(Day).meta({
    description: "The statement's first day. By default, that of its earliest line",
  }),
  endDate: filter(Day).meta({ description: "Its last day. By default, that of its latest line" }),
  apply: filter(Switch).meta({ description: "For a BANK statement: credit it. Otherwise nothing changes" }),
  ...tableQuery({ ...selcomColumns, ...bankColumns }),
});

const Line = z.object({
  line: z.number().meta({ description: "In the file, counted from 1", example: 7 }),
  transid: z.string().nullable(),
  reference: z.string().nullable(),
  amount: Money,
  date: z.string().nullable(),
  description: z.string().nullable(),
}).meta({ id: "StatementLine" });

const Payout = z.object({
  disbursementRequestId: Id,
  transid: z.string(),
  reference: z.string().nullable(),
  amount: Money,
  status: z.string().meta({ example: "COMPLETED" }),
  sentAt: Time.nullable(),
}).meta({ id: "StatementPayout" });

const Ignored = z.object({
  ...Line.partial().shape,
  line: Line.shape.line,
  reason: z.enum([...SKIP_REASONS, "NO_AMOUNT", "CREDIT", "CHARGE", "FAILED", "PENDING", "REVERSED"]),
});

export const Comparison = z.object({
  period: z.object({ from: Time, until: Time.meta({ description: "The first moment after it" }) }).nullable(),
  matched: z.number(),
  unknown: z.array(Line),
  different: z.array(z.object({
    ...Line.shape,
    reason: z.enum(["AMOUNT_DIFFERS", "REFUNDED", "STILL_HELD", "NEVER_SENT", "PAID_TWICE", "NOT_PAID"]),
    payout: Payout,
  })),
  missing: z.array(Payout),
  ignored: z.array(Ignored),
});

export const SelcomReport = z.object({
  source: z.literal("SELCOM"),
  columns: z.record(z.string(), FoundColumn),
  ...Comparison.shape,
}).meta({ id: "SelcomStatementReport" });

const BankLine = z.object({
  line: Line.shape.line,
  date: Time,
  amount: Money,
  narration: z.string(),
  verdict: z.enum(["NEW", "SEEN", "NO_REFERENCE", "MAYBE_REPEATED", "MAYBE_REVERSED", "OWN_ACCOUNT"]),
  userId: Id.nullable().meta({ description: "Whose reference it has" }),
  userName: z.string().nullable(),
  depositId: Id.nullable().meta({ description: "Null until it is applied" }),
}).meta({ id: "BankLine" });

export const WeighedLines = z.object({ total: Money, lines: z.array(BankLine) });

export const BankReport = z.object({
  source: z.literal("BANK"),
  columns: z.record(z.string(), FoundColumn),
  applied: z.boolean(),
  total: Money.meta({ description: "The sum of the credits" }),
  credits: z.array(BankLine).meta({ description: "What is credited, or would be" }),
  seen: z.array(BankLine).meta({ description: "Lines that an earlier statement had" }),
  unassigned: z.array(BankLine).meta({ description: "Lines that are left for staff" }),
  ignored: z.array(z.object({ line: Line.shape.line, reason: z.enum([...SKIP_REASONS, "NOT_A_DEPOSIT"]) })),
}).meta({ id: "BankStatementReport" });
