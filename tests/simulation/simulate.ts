/** Concurrent users take every money flow through the real API while the gateway lies and processes die. */
import { assert, eventually, ok, sleep } from "../support/assert.ts";
import { succeed } from "../support/process.ts";
import { Random } from "./random.ts";
import { payAsMerchant, topUp, withdraw } from "./selcom-flows.ts";
import {
  assertChained,
  buy,
  readBalance,
  readHistory,
  sellToGroup,
  settleOffPlatform,
} from "./wallet-flows.ts";
import { CAPITAL, World } from "./world.ts";

const FLOWS = {
  topUp,
  withdraw,
  payAsMerchant,
  buy,
  sellToGroup,
  settleOffPlatform,
  readBalance,
  readHistory,
  followUp,
};
const WEIGHTS = {
  topUp: 4,
  withdraw: 4,
  payAsMerchant: 3,
  buy: 3,
  sellToGroup: 1,
  settleOffPlatform: 1,
  readBalance: 4,
  readHistory: 2,
  followUp: 22,
};

const FREQUENT_JOBS = [
  "poll-payouts",
  "check-top-ups",
  "expire-top-ups",
  "send-notices",
  "send-webhooks",
  "expire-checkouts",
  "end-overdue-orders",
];
const SLOW_JOBS = [
  "checkpoint-ledger",
  "add-up-days",
  "seal-ledger",
  "check-seals",
  "check-books",
  "reconcile",
];

/**
 * Looks again at the oldest thing that the actor has not seen end. After a few looks it is left for the end.
 */
async function followUp(_world, actor) {
  const hasEnded = actor.open.shift();
  if (!hasEnded || await hasEnded()) return;
  hasEnded.looks = (hasEnded.looks ?? 0) + 1;
  (hasEnded.looks < 8 ? actor.open : actor.dormant).push(hasEnded);
}

async function act(world, actor, isOver) {
  while (!isOver()) {
    const hasEnded = await FLOWS[actor.random.weighted(WEIGHTS)](world, actor);
    if (hasEnded) actor.open.push(hasEnded);
  }
}

async function follow({ listeners }, isOver) {
  while (!isOver()) if (!await listeners.read()) await sleep(200);
}

/** Starts the schedule's commands, far more often than pg_cron would. They fail while Postgres is down. */
async function tick({ app: { sql } }, names, everyMs, isOver) {
  const jobs = await sql`select command from cron.job where jobname = any (${
    names.map((name) => `hazina-${name}`)
  })`;
  assert.equal(jobs.length, names.length);
  for (let next = 0; !isOver(); await sleep(100)) {
    if (Date.now() < next) continue;
    for (const { command } of jobs) await sql.unsafe(command).catch(() => {});
    next = Date.now() + everyMs;
  }
}

/**
 * Spreads the kills over the run. Half come at any moment, and half just as a call reaches or leaves the
 * gateway.
 */
async function kill(world, random, { operations, kills }, isOver) {
  const { fleet, gateway } = world;
  for (let done = 0; done < kills && !isOver();) {
    await sleep(10);
    if (world.operations < (done + 0.5) * operations / kills) continue;
    const victim = ["api", "postgres", "api", "jobs", "api"][done % 5];
    let killing = random.chance(50) ? fleet.kill(victim) : undefined;
    let steps = random.between(1, 4);
    gateway.onStep = () => --steps === 0 && !isOver() && (killing ??= fleet.kill(victim));
    await eventually(() => killing !== undefined || isOver(), 120_000);
    done += Number(await killing);
  }
}

/** With the faults over, everything that was started must come to an end that agrees with the gateway. */
async function settle(world) {
  const { app, actors, gateway, fleet } = world;
  await fleet.whole();
  gateway.calmDown();
  for (const actor of actors) actor.open.push(...actor.dormant);

  await eventually(async () => {
    await app.sql`update collection.requests set next_check_at = now() where next_check_at > now()`;
    for (const job of FREQUENT_JOBS) await app.runJob(job);
    await Promise.all(actors.map(async (actor) => {
      for (const hasEnded of actor.open.splice(0)) if (!await hasEnded()) actor.open.push(hasEnded);
    }));
    return actors.every(({ open }) => open.length === 0);
  }, 300_000);
}

async function audit(world) {
  const { app, actors, gateway } = world;
  for (const actor of actors) {
    assert.equal(actor.purse.undecided, 0, "Money was paid that no request accounts for");
    await readBalance(world, actor);
    const rows = [];
    for (let page = 0; page === 0 || page * 100 < actor.purse.rows; page++) {
      const history = ok(await world.call(actor, "GET", `/transaction-history?size=100&page=${page}`));
      assert.equal(history.totalElements, actor.purse.rows);
      rows.push(...history.content);
    }
    assertChained([...rows, { balanceAfter: 0 }]);
  }

  for (const job of SLOW_JOBS) await app.runJob(job);
  const books = ok(await world.call(world.admin, "GET", "/admin/books"));
  const balances = Object.fromEntries(books.accounts.map(({ name, balance }) => [name, balance]));
  const sum = (records, amountOf) =>
    [...records.values()].reduce((total, record) => total + (record.paid ? amountOf(record) : 0), 0);
  const [paidIn, paidOut] = [
    sum(gateway.orders, ({ paid }) => paid),
    sum(gateway.transfers, ({ amount }) => amount),
  ];
  assert.deepEqual([
    books.total,
    0 - balances.SELCOM_COLLECTIONS,
    balances.SELCOM_FLOAT,
    balances.PAYOUTS_IN_FLIGHT,
    balances.ESCROW,
  ], [0, paidIn, paidOut, 0, 0]);

  const treasury = ok(await world.call(world.admin, "GET", "/admin/treasury"));
  assert.equal(treasury.held, CAPITAL + paidIn - paidOut);
  assert.equal(treasury.owed, balances.WALLETS);
  const { accounts } = ok(await world.call(world.admin, "GET", "/admin/reports/period?startDate=2020-01-01"));
  assert.deepEqual(
    accounts.filter(({ name, opening, closing }) => opening !== 0 || closing !== balances[name]),
    [],
  );
  const verified = await succeed([Deno.execPath(), "task", "--quiet", "verify", books.seal], {
    env: { DATABASE_URL: app.stack.cluster.url() },
  });
  assert.match(verified, /Your seal matches/);

  const findings = await app.sql`select kind, subject_id from books.findings`;
  const reversals = findings.filter(({ kind }) => kind === "TOP_UP_NO_LONGER_PAID").map(({ subject_id }) =>
    subject_id
  );
  assert.deepEqual(new Set(reversals), world.expectedFindings);
  const fromTheGateway =
    /^(TOP_UP_NO_LONGER_PAID|TOP_UP_AMOUNT_DIFFERS|SELCOM_REFUSES_US|SMS_REFUSED|NOTICE_UNDELIVERED|RECONCILIATION_FAILED)$/;
  assert.deepEqual(findings.filter(({ kind }) => !fromTheGateway.test(kind)), []);
  return {
    topUps: world.paidOrders.size,
    paidIn,
    payouts: gateway.transfers.size,
    paidOut,
    reviewed: world.reviewed.size,
    events: await world.listeners.audit(),
  };
}

/**
 * The seed fixes each user's choices and each order's and payout's fate. How they interleave is still up to
 * the machine. `sabotage` is given the database first, to show that a wrong rule would be caught.
 */
export async function simulate(
  { seed, operations, kills, users = 16, pooled = false, sabotage, onProgress },
) {
  await using world = new World();
  let stopped = false;
  try {
    await world.start({ seed, users, pooled });
    await sabotage?.(world.app.sql);
    world.gateway.misbehaves = true;

    const isOver = () => stopped;
    const killing = kill(world, new Random(`${seed}/kills`), { operations, kills }, isOver);
    const finished = killing.then(() =>
      eventually(() => stopped || world.operations >= operations, 3600_000)
    );
    const progress = setInterval(() => onProgress?.(world.operations, world.fleet.kills), 10_000);
    const tasks = [
      finished,
      tick(world, FREQUENT_JOBS, 500, isOver),
      follow(world, isOver),
      tick(world, SLOW_JOBS, 15_000, isOver),
      ...world.actors.map((actor) => act(world, actor, isOver)),
    ];
    await Promise.race(tasks).finally(
      () => (stopped = true, clearInterval(progress), Promise.allSettled(tasks)),
    );
    await Promise.all(tasks);

    const underFaults = world.operations;
    await settle(world);
    return { seed, operations: underFaults, kills: world.fleet.kills, ...await audit(world) };
  } catch (cause) {
    throw new Error(`The simulation failed with seed ${seed}: ${cause.message}`, { cause });
  }
}
