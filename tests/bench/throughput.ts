/** The cases that run on 10,000 funded wallets. */
import { App } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";
import { statementsPerRequest } from "../support/statements.ts";
import { backlog } from "./backlog.ts";
import { httpRequest, loadHttp, loadSql, sideBySide, timed, usageOf } from "./measure.ts";
import { checkBooks, DESCRIPTION, seedWallets, tokensOf, WALLETS } from "./seed.ts";

const SECONDS = 4;
const ACTIVE_USERS = 2000;

const floor = (app) => () =>
  loadSql(app.stack.dbUrl, "insert into floor (wallet, amount) values (:wallet, 1000)", WALLETS, SECONDS);
const startApi = (app) => new FunctionProcess("api", app.stack.env).start();
const balanceRequests = (app) =>
  app.tokens.map((token) => httpRequest("GET", "/api/v1/wallet/balance", token));

/** A worker that has seen every active user's token once, as one that has been up for a minute has. */
async function startWarmApi(app) {
  const [api, requests] = [await startApi(app), balanceRequests(app)];
  for (let sent = 0; sent < ACTIVE_USERS;) await loadHttp(api.port, () => requests[sent++ % ACTIVE_USERS], 1);
  return api;
}

const startBare = (app) =>
  new FunctionProcess("bare", app.stack.env, { script: "tests/bench/bare.ts" }).start();

async function startFunded() {
  const app = await new App().start();
  await seedWallets(app);
  await app.settings({ dailySpendLimit: 1e12 });
  await app.sql.unsafe(`
    create table floor (id bigint generated always as identity primary key, wallet bigint, amount numeric(15, 2));
    select ledger.post('bench', gen_random_uuid(), '', array[
      ledger.debit(ledger.adjustments(), 1e7, 'WALLET_TOPUP'), ledger.credit(id, 1e7, 'WALLET_TOPUP')]) from ledger.accounts`);
  await app.tamper((sql) => sql`vacuum analyze`);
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
    await sideBySide(() => loadSql(app.stack.dbUrl, statement, WALLETS, SECONDS), floor(app)),
    0.3,
  );
  const after = await size();
  report.figure(
    "Disk per two-leg posting",
    (after.bytes - before.bytes) / (after.postings - before.postings),
    "bytes",
    600,
  );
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
    await sideBySide(() => loadHttp(api.port, pay, SECONDS), floor(app)),
    0.1,
  );
}

async function balance(app, report) {
  await using api = await startWarmApi(app);
  await using bare = await startBare(app);
  const requests = balanceRequests(app);
  let sent = 0;
  const load = ({ port }) => () => loadHttp(port, () => requests[sent++ % ACTIVE_USERS], SECONDS);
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
  report.figure(
    "  of which not the Deno binary",
    ours.ownMb,
    "MB",
    128,
    `the bare app: ${Math.round(theirs.ownMb)}`,
  );
}

async function coldStart(app, report) {
  const firstReply = (start) => async () => {
    let process;
    return await timed(async () => {
      process = await start(app);
      const response = await fetch(`${process.url}/api/v1/wallet/balance`, {
        headers: { Authorization: `Bearer ${app.tokens[0]}` },
      });
      assert.equal(response.status, 200, await response.text());
    }).finally(() => process.kill());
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
  checkout,
  balance,
  start: coldStart,
  statements,
  payouts: backlog,
};

export async function runThroughput(names, report) {
  report.progress(`Making ${WALLETS} wallets`);
  await using app = await startFunded();
  for (const name of names) {
    report.progress(`Measuring: ${name}`);
    await THROUGHPUT_CASES[name](app, report);
  }
  report.progress("Checking the books");
  await checkBooks(app);
}
