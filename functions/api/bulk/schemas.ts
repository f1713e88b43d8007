import { z } from "zod";
import { Id, Money, Time } from "../../_shared/http/fields.ts";
import { Payment } from "../../_shared/http/merchants.ts";
import { FoundColumn, SKIP_REASONS } from "../../_shared/tables/read.ts";

const Totals = z.object({
  count: z.int().meta({ description: "How many rows it has" }),
  amount: Money.meta({ description: "What the recipients get" }),
  fees: Money.meta({ example: 2000 }),
  total: Money.meta({ description: "What the wallet pays", example: 52000 }),
});

export const Batch = z.object({
  batchId: Id,
  status: z.enum(["processing", "finished"]),
  ...Totals.shape,
  counts: z.object({ pending: z.int(), completed: z.int(), failed: z.int() }),
  unsent: z.int().meta({ description: "The pending rows that can still be cancelled" }),
  createdAt: Time,
}).meta({ id: "Batch" });

export const BatchWithRows = Batch.extend({
  payments: z.array(Payment.extend({ line: z.int() }).meta({ id: "BatchRow" })),
}).meta({
  id: "BatchWithRows",
});

const ReadPayment = z.object({
  line: z.int().meta({ description: "In the file or the list, counted from 1" }),
  msisdn: z.string().meta({ description: "The number that would be paid", example: "255712345678" }),
  amount: Money.meta({ description: "What its owner would get" }),
  name: z.string().meta({ description: "Whose number it is said to be" }),
  reference: z.string().optional().meta({ description: "Your own" }),
}).meta({ id: "ReadPayment" });

export const AcceptedBatch = z.object({
  ...Batch.partial().shape,
  ...Totals.shape,
  message: z.string(),
  wouldBeRefusedWith: z.string().nullable().optional()
    .meta({
      description: "In a dry run: the code that would refuse it as a whole",
      example: "INSUFFICIENT_BALANCE",
    }),
  columns: z.record(z.string(), FoundColumn).optional().meta({
    description: "Where in a file each field was read from",
  }),
  payments: z.array(ReadPayment).optional().meta({
    description: "In a dry run: the rows, as they were read",
  }),
  warnings: z.array(z.object({ msisdn: z.string(), lines: z.array(z.int()), message: z.string() })),
  ignored: z.array(z.object({ line: z.int(), reason: z.enum(SKIP_REASONS) })).meta({
    description: "A file's titles and totals",
  }),
}).meta({
  id: "AcceptedBatch",
  description: "A dry run has no id, status or counts",
});
