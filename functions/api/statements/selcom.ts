import type { z } from "zod";
import type { Context } from "../../_shared/http/endpoint.ts";
import { sha256 } from "../../_shared/keys.ts";
import { invalidField } from "../../_shared/refusal.ts";
import { readTable } from "../../_shared/tables/read.ts";
import { Comparison, type SelcomReport, type StatementQuery } from "./schemas.ts";
import { selcomColumns, selcomLines } from "./selcom-lines.ts";

/** Selcom has no call that lists payouts, so its statement is the only check on all of them at once. */
export async function compareWithSelcom(
  file: Uint8Array,
  { call, query }: Context<unknown, z.output<typeof StatementQuery>>,
): Promise<z.input<typeof SelcomReport>> {
  const table = await readTable(file, selcomColumns, query);
  const { lines, notes } = selcomLines(table);
  const { startDate, endDate } = query;
  if (!(startDate && endDate) && !lines.some(({ date, transid }) => date ?? transid)) {
    throw invalidField(
      "body",
      "has no line with an amount and a date or one of our ids. Name its dateColumn, or add startDate and endDate",
    );
  }

  const comparison = Comparison.parse(
    await call("statements.compare_payouts", { lines, startDate, endDate, fileHash: sha256(file) }),
  );
  const ignored = [
    ...comparison.ignored,
    ...table.skipped,
    ...notes.map((line) => ({ line, reason: "NO_AMOUNT" as const })),
  ].sort((a, b) => a.line - b.line);
  return { source: "SELCOM", columns: table.columns, ...comparison, ignored };
}
