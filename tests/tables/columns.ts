/** The columns of a payroll and of a bank's statement, as their callers would declare them. */
import { positiveAmounts } from "../../functions/_shared/tables/amounts.ts";
import { freeText, phones, references } from "../../functions/_shared/tables/content.ts";
import { movementReader, statementColumns } from "../../functions/_shared/tables/movements.ts";
import { readTable } from "../../functions/_shared/tables/read.ts";
import { assert } from "../support/assert.ts";

const bytesOf = (file) => typeof file === "string" ? new TextEncoder().encode(file) : file;

const PAYROLL = {
  msisdn: { headings: [/^(?:msisdn|phone|simu)$/], content: phones, required: true },
  amount: { headings: [/^(?:amount|kiasi)$/], content: positiveAmounts, required: true },
  name: { headings: [/^(?:name|jina)$/], content: freeText, required: true },
  reference: { headings: [/^reference$/], content: references() },
};

export const BANK = { ...statementColumns, narration: { headings: [/^narration$/], content: freeText } };

export const readPayroll = (file, query) => readTable(bytesOf(file), PAYROLL, query);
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
