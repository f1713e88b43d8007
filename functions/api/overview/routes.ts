import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Money, Time } from "../../_shared/http/fields.ts";
import { wholeNumber } from "../../_shared/http/pages.ts";

const Days = z.object({ days: wholeNumber(1, 30).refine((days) => days <= 90, "must be at most 90") });

const DailyTotals = z.array(
  z.object({ date: z.string().meta({ example: "2026-03-06" }), moneyIn: Money, moneyOut: Money }).meta({
    id: "DailyTotal",
  }),
);

const Attention = z.object({
  waiting: z.record(z.string(), z.int()).meta({
    description: "How many of each thing need a person",
    example: { approvals: 1, disputes: 2, findings: 0, merchants: 1, payoutsInReview: 0 },
  }),
  payoutsPaused: z.boolean(),
  sandbox: z.boolean(),
}).meta({ id: "Attention" });

const Overview = Attention.extend({
  owed: Money,
  held: Money,
  surplus: Money,
  reportedFloat: Money.nullable(),
  reportedFloatAt: Time.nullable(),
  dailyTotals: DailyTotals,
  networks: z.array(z.object({
    flow: z.enum(["TOP_UP", "PAYOUT"]),
    network: z.string().meta({ example: "MPESA" }),
    attempts: z.int(),
    succeeded: z.int(),
    successRate: z.number().meta({ description: "From 0 to 1", example: 0.94 }),
    medianSeconds: z.number().nullable().meta({ description: "From the start to Selcom's confirmation" }),
  })),
  checkedAt: Time,
  reconciledAt: Time.nullable(),
  sealedAt: Time.nullable(),
}).meta({ id: "Overview" });

const overview = endpoint({
  id: "getOverview",
  method: "GET",
  path: "/admin/overview",
  summary: "Get how the business stands, and how the last days went",
  access: "staff",
  query: Days,
  message: "Overview retrieved successfully",
  data: Overview,
  handle: ({ call, query }) => call("overview.get", query),
});

const attention = endpoint({
  id: "getAttention",
  method: "GET",
  path: "/admin/attention",
  summary: "Count what needs a person now",
  access: "staff",
  message: "Counts retrieved successfully",
  data: Attention,
  handle: ({ call }) => call("overview.attention"),
});

const dailyTotals = endpoint({
  id: "getDailyTotals",
  method: "GET",
  path: "/admin/daily-totals",
  summary: "Get the money that came in and went out through Selcom each day",
  access: "staff",
  query: Days,
  message: "Daily totals retrieved successfully",
  data: DailyTotals,
  handle: ({ call, query }) => call("books.daily_totals", query),
});

export const endpoints = [overview, attention, dailyTotals];
