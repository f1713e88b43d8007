import { z } from "zod";
import { BareRow, wordRow } from "../../_shared/http/bare-rows.ts";
import { Transaction } from "../../_shared/http/transactions.ts";

export const StatementData = z.object({
  holder: z.string(),
  phone: z.string().nullable(),
  /** What was bought, by the id of its order. */
  items: z.record(z.string(), z.string().nullable()),
  walletId: z.string().nullable(),
  opening: z.number(),
  moneyIn: z.number(),
  moneyOut: z.number(),
  closing: z.number(),
  rows: z.array(
    BareRow.transform((row): unknown => wordRow(row)).pipe(Transaction.extend({
      amount: z.number(),
      displayAmount: z.number(),
      balanceAfter: z.number(),
    })),
  ),
});

export interface Statement extends z.output<typeof StatementData> {
  /** The period's first and last second, in East Africa Time. */
  first: string;
  last: string;
}
