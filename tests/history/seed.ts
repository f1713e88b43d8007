/**
 * Gives a user a history with chosen times, which the API never could. `moves` are in time order, each with
 * `cents` (negative for a debit), `at`, and optionally `type` and `description`.
 */
export async function seedHistory(app, user, moves) {
  await user.balance();
  const rows = moves.map(({ cents, at, type, description = "Seeded" }, index) => ({
    sequence: index + 1,
    cents,
    at: new Date(at).toISOString(),
    type: type ?? (cents > 0 ? "WALLET_TOPUP" : "WALLET_WITHDRAWAL"),
    description,
  }));
  const columns = app
    .sql`sequence int, cents numeric, at timestamptz, type ledger.entry_type, description text`;
  await app.sql`
    select ledger.post('adjustment', gen_random_uuid(), description, array[
      (a.id, cents / 100, type)::ledger.leg, (ledger.adjustments(), -cents / 100, type)::ledger.leg])
    from ledger.accounts a, jsonb_to_recordset(${app.sql.json(rows)}) as move (${columns})
    where owner_id = ${user.id} order by sequence`;
  // Rows may share a second, but a wallet's entries never share a microsecond.
  await app.tamper((sql) =>
    sql`update ledger.entries e set created_at = move.at + move.sequence * interval '1 microsecond'
      from ledger.accounts a, jsonb_to_recordset(${sql.json(rows)}) as move (sequence int, at timestamptz)
      where a.owner_id = ${user.id} and e.account_id = a.id and e.sequence = move.sequence`
  );
}
