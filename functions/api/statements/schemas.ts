import { z } from "zod";
import { choice, Day, filter, Id, Money, Time } from "../../_shared/http/fields.ts";
import { FoundColumn, SKIP_REASONS, tableQuery } from "../../_shared/tables/read.ts";
import { selcomColumns } from "./selcom-lines.ts";

export const StatementQuery = z.object({
  source: choice(["SELCOM"]).meta({ example: "SELCOM" }),
  startDate: filter(Day).meta({
    description: "The statement's first day. By default, that of its earliest line",
  }),
  endDate: filter(Day).meta({ description: "Its last day. By default, that of its latest line" }),
  ...tableQuery(selcomColumns),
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
