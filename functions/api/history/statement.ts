import { z } from "zod";
import { Transaction } from "../../_shared/http/transactions.ts";

export const StatementData = z.object({
  holder: z.string(),
  walletId: z.string().nullable(),
  opening: z.number(),
  moneyIn: z.number(),
  moneyOut: z.number(),
  closing: z.number(),
  rows: z.array(Transaction),
});

export interface Statement extends z.output<typeof StatementData> {
  /** The period's first and last second, in East Africa Time. */
  first: string;
  last: string;
}

interface Format {
  type: string;
  /** Keeps the work well inside an edge function's two seconds of CPU. */
  mostRows: number;
  /** Loaded when asked for, so that no other request waits for these libraries. */
  load(): Promise<{ render(statement: Statement): BlobPart | Promise<BlobPart> }>;
}

export const FORMATS: Record<"CSV" | "PDF", Format> = {
  CSV: { type: "text/csv; charset=utf-8", mostRows: 5000, load: () => import("./csv.ts") },
  PDF: { type: "application/pdf", mostRows: 500, load: () => import("./pdf.ts") },
};
