/** The shapes that staff's pages share. */
import { z } from "zod";
import { Day, filter, Id, Money, Time } from "./fields.ts";

/** Whose a row is. */
export const Owner = z.object({ userId: Id, userName: z.string(), userPhone: z.string().nullable() });

/** A thing that has a page of its own. */
export const Hit = z.object({
  kind: z.enum([
    "CUSTOMER",
    "TOP_UP",
    "PAYOUT",
    "ORDER",
    "CHECKOUT",
    "MOVEMENT",
    "APPROVAL",
    "WEBHOOK",
    "DEPOSIT",
    "TRANSFER",
    "BATCH",
    "UNCLAIMED",
  ]),
  id: Id,
  label: z.string().meta({ example: "Top-up of 50,000 TZS by Duka Bora" }),
}).meta({ id: "SearchHit" });

/** A union, since the OpenAPI generator gets `nullable` wrong for a named schema. */
export const Subject = z.union([Hit, z.null()]).meta({
  description: "What the subject is, if it has a page",
});

export const DayFilters = {
  startDate: filter(Day).meta({ description: "Only what was made on this day or later" }),
  endDate: filter(Day).meta({ description: "Only what was made on this day or earlier" }),
};

const Step = z.object({
  at: Time,
  kind: z.enum(["STATUS", "GATEWAY", "STAFF", "FINDING"]),
  what: z.string().meta({
    description: "The status, Selcom's answer, the act or the kind of finding",
    example: "COMPLETED",
  }),
  detail: z.string().nullable().meta({ description: "The act's note, or the finding's message" }),
  actorName: z.string().nullable(),
}).meta({ id: "Step" });

const Posting = z.object({
  cause: z.string().meta({ example: "top-up" }),
  description: z.string(),
  at: Time,
  legs: z.array(z.object({
    account: z.string().meta({ example: "WALLETS" }),
    userId: Id.nullable(),
    userName: z.string().nullable(),
    amount: Money.meta({ description: "A credit is positive, and a debit negative" }),
    transactionRef: z.string().meta({ example: "#2026T000123" }),
  })),
}).meta({ id: "Posting" });

/** What happened to a request, and the money that it moved. */
export const Story = { timeline: z.array(Step), postings: z.array(Posting) };
