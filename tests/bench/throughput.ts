/** The cases that run on 10,000 funded wallets. */
import { assert } from "../support/assert.ts";
import { bodyOf, BULK, merchantWith } from "../support/batches.ts";
import { FunctionProcess } from "../support/process.ts";
import { statementsPerRequest } from "../support/round-trips.ts";
import { httpRequest, loadHttp, loadSql, sideBySide, timed, usageOf, withPostgresCpu } from "./measure.ts";
import { checkBooks, DESCRIPTION, startFunded, tokensOf, WALLETS } from "./seed.ts";

const SECONDS = 4;
const ACTIVE_USERS = 2000;
const SET_SIZE = 200;
/** Supabase tells V8 of a worker's 256 MB. Left to itself, V8 sizes its heap for the whole machine. */
const AS_ON_SUPABASE = { deno: [Deno.execPath(), "run", "--v8-flags=--max-heap-size=256"] };

const onSql = (app, statement) =>
  withPostgresCpu(app, () => loadSql(app.stack.dbUrl, statement, WALLETS, SECONDS));
const onHttp = (app, { port }, next) => withPostgresCpu(app, () => loadHttp(port, next, SECONDS));
/** The baseline for whatever writes: a transaction that inserts one row. */
const floor = (app) => onSql(app, "insert into floor (wallet, amount) values (:wallet, 1000)");
const startApi = (app, options) => new FunctionProcess("api", app.stack.env, options).start();
const balanceRequests = (app) =>
  app.tokens.map((token) => httpRequest("GET", "/api/v1/wallet/balance", token));

/** Gives each of `requests` in turn, and then starts again. */
function inTurn(requests) {
  let sent = 0;
  return () => requests[sent++ % requests.length];
}

/** A worker that has seen every active user's token once, as one that has been up for a minute has. */
async function startWarmApi(app, options) {
  const [api, requests] = [await startApi(app, options), balanceRequests(app)];
  for (let sent = 0; sent < ACTIVE_USERS;) await loadHttp(api.port, () => requests[sent++ % ACTIVE_USERS], 1);
  return api;
}

const startBare = (app) =>
  new FunctionProcess("bare", app.stack.env, { script: "tests/bench/bare.ts" }).start();

async function startForLoad() {
  const app = await startFunded();
  await app.settings({ dailySpendLimit: 1e12 });
  await app
    .sql`create table floor (id bigint generated always as identity primary key, wallet bigint, amount numeric(15, 2))`;
  return Object.assign(app, { tokens: await tokensOf(app, ACTIVE_USERS) });
}

async function posting(app, report) {
  const size = async () =>
    (await app.sql`
      select (pg_total_relation_size('ledger.postings') + pg_total_relation_size('ledger.entries'))::float8 as bytes,
        (select count(*)::int from ledger.postings) as postings`)[0];
  const statement = `select ledger.post('bench', gen_random_uuid(), '${DESCRIPTION}', array[
    ledger.debit(:wallet, 1000, 'PURCHASE'), ledger.credit(ledger.revenue(), 1000, 'PURCHASE')])`;
  const before = await size();
  report.rates(
    "Posting, against the floor",
    await sideBySide(onSql(app, statement), floor(app)),
    0.33,
  );
  const after = await size();
  report.figure(
    "Disk per two-leg posting",
    (after.bytes - before.bytes) / (after.postings - before.postings),
    "bytes",
    600,
  );
}

async function walletToWallet(app, report) {
  const statement = `select ledger.post('bench', gen_random_uuid(), '${DESCRIPTION}', array[
    ledger.debit(:wallet, 1000, 'PURCHASE'), ledger.credit(1 + (:wallet + 4321) % ${WALLETS}, 1000, 'SALE')])`;
  report.rates(
    "Wallet to wallet, against the floor",
    await sideBySide(onSql(app, statement), floor(app)),
    0.3,
  );
}

async function sets(app, report) {
  // Each set has a stretch of wallets to itself, as two timers or two merchants would.
  const statement = `select ledger.post_all(array(
    select ('bench', gen_random_uuid(), '${DESCRIPTION}', array[
      ledger.debit(:wallet % ${
    WALLETS / SET_SIZE
  } * ${SET_SIZE} + n, 10, 'PURCHASE'), ledger.credit(ledger.revenue(), 10, 'PURCHASE')])::ledger.draft
    from generate_series(1, ${SET_SIZE}) n))`;
  const { subject, baseline } = await sideBySide(onSql(app, statement), floor(app));
  const each = { ...subject, rate: subject.rate * SET_SIZE, postgresUs: subject.postgresUs / SET_SIZE };
  report.rates(`Postings in sets of ${SET_SIZE}, against the floor`, { subject: each, baseline }, 2);
}

async function checkout(app, report) {
  // Sellers are the wallets that have no token, so nobody meets their own checkout.
  const checkouts = await app.sql`
    insert into orders.checkouts (seller_id, created_by, idempotency_key, fingerprint, items, amount, expires_at)
    select seller, seller, n, '', '[{"name": "Kanga", "quantity": 1, "unitPrice": 1000}]', 1000, now() + interval '1 day'
    from generate_series(1, 100000) n, lateral (select md5((${ACTIVE_USERS} + 1 + n % ${
    WALLETS - ACTIVE_USERS
  })::text)::uuid) sellers (seller)
    returning id`;
  await app.tamper((sql) => sql`vacuum orders.checkouts`);
  await using api = await startWarmApi(app);
  let paid = 0;
  const pay = () =>
    httpRequest(
      "POST",
      `/api/v1/checkouts/${checkouts[paid++].id}/pay`,
      app.tokens[paid % ACTIVE_USERS],
      '{"paymentMethod":"WALLET"}',
    );
  // Until the new tables have rows and statistics, Postgres plans for empty ones.
  await loadHttp(api.port, pay, SECONDS);
  await app.tamper((sql) => sql`analyze`);
  report.rates(
    "Checkout over HTTP, against the floor",
    await sideBySide(onHttp(app, api, pay), floor(app)),
    0.12,
  );
}

async function balance(app, report) {
  await using api = await startWarmApi(app);
  await using bare = await startBare(app);
  const next = inTurn(balanceRequests(app));
  const load = (server) => onHttp(app, server, next);
  report.rates("Balance, against a bare route", await sideBySide(load(api), load(bare)), 0.4);
  if (Deno.build.os !== "linux") return;
  const [ours, theirs] = [await usageOf(api), await usageOf(bare)];
  report.figure(
    "Peak memory of `api` under that load",
    ours.peakMb,
    "MB",
    128,
    `the bare app: ${Math.round(theirs.peakMb)}`,
  );
  await using limited = await startWarmApi(app, AS_ON_SUPABASE);
  await loadHttp(limited.port, next, 4 * SECONDS);
  report.figure("  with Supabase's limit on its heap", (await usageOf(limited)).peakMb, "MB", 128);
}

async function history(app, report) {
  await app.sql`
    select ledger.post_all(array(
      select ('bench', gen_random_uuid(), ${DESCRIPTION}::text, array[ledger.debit(id, 10, 'PURCHASE'), ledger.credit(ledger.revenue(), 10, 'PURCHASE')])::ledger.draft
      from generate_series(1, ${ACTIVE_USERS}::int) id, generate_series(1, 21)))`;
  await app.tamper((sql) => sql`vacuum analyze`);
  await using api = await startWarmApi(app);
  await using bare = await startBare(app);
  const next = inTurn(
    app.tokens.map((token) => httpRequest("GET", "/api/v1/transaction-history?size=20", token)),
  );
  const load = (server) => onHttp(app, server, next);
  report.rates("20 rows of history, against a bare route", await sideBySide(load(api), load(bare)), 0.14);
}

/** A payroll often reaches a worker that has only just started, so this one is not warmed up. Linux only. */
async function batch(app, report) {
  await app.settings({ dailyWithdrawalLimit: 1e12, bulkPayoutsPerMinute: 1 });
  const merchant = await merchantWith(app, 5e7);
  const file = [
    "Name,Phone,Amount",
    ...Array.from({ length: 1000 }, (_, n) => `Asha ${n},${754_200_000 + n},"10,000"`),
  ].join("\n");
  await using api = await startApi(app);
  const before = await usageOf(api);
  const { ms } = await timed(async () =>
    bodyOf(await merchant.at(api.url).post(BULK, file, { "Idempotency-Key": "bench" }))
  );
  const seconds = ((await usageOf(api)).cpuMs - before.cpuMs) / 1000;
  report.figure("CPU of `api` to accept 1,000 payouts", seconds, "s", 1, `${Math.round(ms)} ms in all`);
}

async function coldStart(app, report) {
  const firstReply = (start) => async () => {
    let server;
    return await timed(async () => {
      server = await start(app);
      const response = await fetch(`${server.url}/api/v1/wallet/balance`, {
        headers: { Authorization: `Bearer ${app.tokens[0]}` },
      });
      assert.equal(response.status, 200, await response.text());
    }).finally(() => server.kill());
  };
  report.times(
    "Start to first reply, against a bare app",
    await sideBySide(firstReply(startApi), firstReply(startBare), 11),
    2,
  );
}

async function statements(app, report) {
  const counts = await statementsPerRequest(app);
  const most = Math.max(...counts.map(({ statements, outsideCalls }) => statements - outsideCalls));
  report.figure(
    "Statements per request, less outside calls",
    most,
    "",
    1,
    `the most of ${counts.length} kinds of request`,
  );
}

export const THROUGHPUT_CASES = {
  posting,
  transfer: walletToWallet,
  checkout,
  balance,
  history,
  sets,
  batch,
  start: coldStart,
  statements,
};

export async function runThroughput(names, report) {
  report.progress(`Making ${WALLETS} wallets`);
  await using app = await startForLoad();
  for (const name of names) {
    report.progress(`Measuring: ${name}`);
    await THROUGHPUT_CASES[name](app, report);
  }
  report.progress("Checking the books");
  await checkBooks(app);
}
