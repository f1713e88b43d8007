import type { z } from "zod";
import type { Context } from "../../_shared/http/endpoint.ts";
import { sha256 } from "../../_shared/keys.ts";
import { readTable } from "../../_shared/tables/read.ts";
import { requireBank } from "../deposits/refusals.ts";
import { bankColumns, bankLines } from "./bank-lines.ts";
import { type BankReport, type StatementQuery, WeighedLines } from "./schemas.ts";

/** Shows what a bank's statement would credit and, if the caller says so, credits it. */
export async function readDeposits(
  file: Uint8Array,
  { call, query, services }: Context<unknown, z.output<typeof StatementQuery>>,
): Promise<z.input<typeof BankReport>> {
  requireBank(services.config);
  const table = await readTable(file, bankColumns, query);
  const { deposits, reversals, others } = bankLines(table);
  const apply = query.apply ?? false;
  const { total, lines } = WeighedLines.parse(
    await call("deposits.read_statement", { lines: deposits, reversals, fileHash: sha256(file), apply }),
  );

  const { NEW: credits = [], SEEN: seen = [] } = Object.groupBy(lines, ({ verdict }) => verdict);
  const ignored = [...table.skipped, ...others.map((line) => ({ line, reason: "NOT_A_DEPOSIT" as const }))];
  return {
    source: "BANK",
    columns: table.columns,
    applied: apply,
    total,
    credits,
    seen,
    unassigned: lines.filter(({ verdict }) => verdict !== "NEW" && verdict !== "SEEN"),
    ignored: ignored.sort((a, b) => a.line - b.line),
  };
}
