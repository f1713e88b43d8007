/** What must hold once everything has ended. */
import { assert, ok } from "../support/assert.ts";
import { succeed } from "../support/process.ts";
import { centsOf } from "./purse.ts";
import { SLOW_JOBS } from "./schedule.ts";
import { auditWallet } from "./wallet-flows.ts";
import { CAPITAL } from "./world.ts";

/** The findings that a lying gateway rightly causes. */
const FROM_THE_GATEWAY =
  /^(TOP_UP_NO_LONGER_PAID|TOP_UP_AMOUNT_DIFFERS|SELCOM_REFUSES_US|SMS_REFUSED|NOTICE_UNDELIVERED|RECONCILIATION_FAILED)$/;

const sumOf = (items, amountOf) => [...items].reduce((total, item) => total + amountOf(item), 0);

async function auditBooks(world, paidIn, paidOut) {
  const { app, actors, bank, opening, unclaimedCents } = world;
  const read = async (path) => ok(await world.call(world.admin, "GET", path));
  const books = await read("/admin/books");
  const balances = Object.fromEntries(books.accounts.map(({ name, balance }) => [name, centsOf(balance)]));

  // The ledger's credits are positive, so what we hold is negative.
  const opened = (name) => centsOf(opening.balances[name] ?? 0);
  const expected = {
    WALLETS: sumOf(actors, ({ purse }) => purse.cents),
    UNCLAIMED: opened("UNCLAIMED") + unclaimedCents,
    SELCOM_COLLECTIONS: opened("SELCOM_COLLECTIONS") - centsOf(paidIn),
    SELCOM_FLOAT: opened("SELCOM_FLOAT") + centsOf(paidOut),
    BANK: opened("BANK") - centsOf(CAPITAL) - bank.cents,
    PAYOUTS_IN_FLIGHT: 0,
    ESCROW: 0,
  };
  assert.deepEqual({ ...balances, total: books.total }, { ...balances, ...expected, total: 0 });

  const { held, owed, parts } = await read("/admin/treasury");
  assert.deepEqual([held, parts.held.bank, owed, parts.owed.unclaimed].map(centsOf), [
    -(expected.SELCOM_COLLECTIONS + expected.SELCOM_FLOAT + expected.BANK),
    -expected.BANK,
    expected.WALLETS + expected.UNCLAIMED,
    expected.UNCLAIMED,
  ]);

  const { accounts } = await read("/admin/reports/period?startDate=2020-01-01");
  assert.deepEqual(
    accounts.filter(({ name, opening, closing }) => opening !== 0 || centsOf(closing) !== balances[name]),
    [],
  );
  const verified = await succeed([Deno.execPath(), "task", "--quiet", "verify", books.seal], {
    env: { DATABASE_URL: app.stack.cluster.url() },
  });
  assert.match(verified, /Your seal matches/);
}

async function auditFindings({ app, expectedFindings }) {
  const findings = await app.sql`select kind, subject_id, message from books.findings`;
  const reversals = findings.filter(({ kind }) => kind === "TOP_UP_NO_LONGER_PAID");
  assert.deepEqual(new Set(reversals.map(({ subject_id }) => subject_id)), expectedFindings);
  assert.deepEqual(findings.filter(({ kind }) => !FROM_THE_GATEWAY.test(kind)), []);
}

/** Gives the run's totals. */
export async function audit(world) {
  const { app, actors, gateway, paidOrders } = world;
  for (const actor of actors) await auditWallet(world, actor);
  for (const job of ["finish-batches", ...SLOW_JOBS]) await app.runJob(job);

  const paidIn = sumOf(paidOrders.values(), ({ paid }) => paid);
  const paidOut = sumOf(gateway.transfers.values(), ({ paid, amount }) => paid ? amount : 0);
  await auditBooks(world, paidIn, paidOut);
  await auditFindings(world);
  return {
    topUps: paidOrders.size,
    paidIn,
    payouts: gateway.transfers.size,
    paidOut,
    reviewed: world.reviewed.size,
    events: await world.listeners.audit(),
    counts: world.counts,
  };
}
