/** Upgrades the first release's database, with a large ledger, while payments are being posted. */
import { migrate, openSql, readMigrations, withSql } from "../../supabase/local/schema.ts";
import { startWithMigrations } from "../support/app.ts";
import { atOnce, sleep } from "../support/assert.ts";
import { CONNECTIONS, timed } from "./measure.ts";
import { checkBooks, seedLedger, seedWallets, WALLETS } from "./seed.ts";

const POSTINGS = 1_000_000;

/** A sandbox top-up, by the one statement that the `api` function would send for it. */
async function post(sql) {
  const [{ outcome }] = await sql`
    select api.request(true, jsonb_build_object('sub', id, 'session_id', id), 'user-or-staff', 'top-ups',
      'wallet.adjust', '{"p_direction": "CREDIT", "p_amount": 1000}') as outcome
    from (select md5(${String(1 + Math.floor(Math.random() * WALLETS))})::uuid) users (id)`;
  if (outcome.refusal) throw new Error(outcome.refusal);
}

export async function runMigration(report) {
  report.progress(`Making the first release's database, with ${POSTINGS} postings`);
  const [baseline] = await readMigrations();
  await using app = await startWithMigrations([baseline]);
  await seedWallets(app);
  await seedLedger(app, POSTINGS);

  report.progress("Migrating under load");
  const sql = openSql(app.stack.dbUrl, CONNECTIONS);
  const waits = [];
  let running = true;
  const load = atOnce(CONNECTIONS, async () => {
    while (running) waits.push((await timed(() => post(sql))).ms);
  });
  const jobs = (async () => {
    for (; running; await sleep(1000)) {
      for (const job of ["check-books", "checkpoint-ledger"]) await app.runJob(job);
    }
  })();

  await sleep(3000);
  const before = waits.splice(0);
  const { ms } = await timed(() => withSql(app.stack.dbUrl, migrate));
  await sleep(2000);
  running = false;
  await Promise.all([load, jobs]).finally(() => sql.end());

  report.figure(
    "Longest wait of a posting in an upgrade",
    Math.max(...waits) / 1000,
    "s",
    2,
    `${waits.length} postings, none failed; the migrations took ${Math.round(ms)} ms; ` +
      `the longest before them was ${Math.round(Math.max(...before))} ms`,
  );
  report.progress("Checking the books");
  await checkBooks(app);
}
