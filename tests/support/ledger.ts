/** For tests that post straight to the ledger. Account -7 is manual adjustments, and -6 is revenue. */

/** A new ledger account with no money. Gives its id. */
export async function newAccount({ sql }) {
  const [{ id }] = await sql`insert into ledger.accounts (owner_id) values (gen_random_uuid()) returning id`;
  return id;
}

/**
 * The SQL for a `ledger.draft`. Each leg is an account's id and a signed amount. Without a `subject`, it makes a
 * new posting each time that it is run.
 */
export function draft(legs, subject) {
  const made = legs.map(([account, amount]) => `(${account}, ${amount}, 'SALE')::ledger.leg`);
  const subjectId = subject ? `'${subject}'` : "gen_random_uuid()";
  return `('test', ${subjectId}, 'A test', array[${made}]::ledger.leg[])::ledger.draft`;
}
