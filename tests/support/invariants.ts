/** What must hold after every test. `App.assertSound` checks both. */
import { assert } from "./assert.ts";

export function assertNoInternalError(logs) {
  assert.deepEqual(
    logs.filter((line) => line.includes("INTERNAL_ERROR")),
    [],
    logs.filter((line) => line.includes('"error"')).join("\n"),
  );
}

export async function assertBooksBalance(sql) {
  const [books] = await sql`
    select
      (select coalesce(sum(balance), 0) from ledger.accounts) + (select sum(balance) from ledger.system_balances()) = 0 as balanced,
      not exists (
        select from ledger.accounts a
        where balance <> (select coalesce(sum(amount), 0) from ledger.entries where account_id = a.id)) as "walletsEqualEntries",
      (select balance from ledger.system_balances() where name = 'PAYOUTS_IN_FLIGHT') =
        (select coalesce(sum(total), 0) from disbursement.payouts where debited_at is not null and settled_at is null) as "inFlightEqualsPayouts",
      (select balance from ledger.system_balances() where name = 'ESCROW') =
        (select coalesce(sum(amount - unpaid), 0) from orders.escrows where status = 'HELD') as "escrowEqualsHolds"`;
  for (const [check, holds] of Object.entries(books)) assert(holds, check);
}
