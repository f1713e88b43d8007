/** Reads a payroll, or a bank's statement with the fewest columns. */
import { freeText } from "../../functions/_shared/tables/content.ts";
import { movementReader, statementColumns } from "../../functions/_shared/tables/movements.ts";
import { readTable } from "../../functions/_shared/tables/read.ts";
import { payrollColumns } from "../../functions/api/bulk/payments.ts";
import { assert } from "../support/assert.ts";

const bytesOf = (file) => typeof file === "string" ? new TextEncoder().encode(file) : file;

export const BANK = { ...statementColumns, narration: { headings: [/^narration$/], content: freeText } };

export const readPayroll = (file, query) => readTable(bytesOf(file), payrollColumns, query);
export const readBank = (file, query) => readTable(bytesOf(file), BANK, query);

/** Each row as "OUT 500", or its problem. */
export async function movements(file, query) {
  const table = await readBank(file, query);
  return table.rows.map(movementReader(table)).map((found) =>
    found && (found.problem ?? `${found.direction} ${found.amount}`)
  );
}

export function refusedFor(reading, field, cause) {
  return assert.rejects(reading, ({ code, details }) => {
    assert.deepEqual([code, Object.keys(details ?? {})], ["VALIDATION_FAILED", [field]]);
    assert.match(details[field], cause);
    return true;
  });
}
