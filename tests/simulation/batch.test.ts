import { assert, eventually, has, ok } from "../support/assert.ts";
import { bodyOf, readBatch, sendBatch } from "../support/batches.ts";
import { newKey } from "../support/user.ts";
import { PAYOUT_FEES } from "./selcom-flows.ts";
import { World } from "./world.ts";

const FUNDS = 10_000_000;

/** Each is a number of rows, and what is killed when that many have reached the gateway, before its answer. */
const KILLS = [[100, "jobs"], [250, "postgres"], [400, "jobs"], [550, "postgres"]];

function killOnTheWay({ gateway, fleet }) {
  const left = [...KILLS];
  gateway.onStep = async () => {
    if (!(gateway.transfers.size >= left[0]?.[0])) return;
    const [, name] = left.shift();
    await fleet.allRunning();
    await fleet.killAll(name);
  };
}

/** Runs the schedule until no row is queued or waits for an answer. Its commands fail while Postgres is down. */
async function runToTheEnd({ app, fleet }) {
  const hasNone = async (...statuses) =>
    (await app.sql`select from disbursement.payouts where status::text = any (${statuses})`).length === 0;

  await eventually(async () => {
    await fleet.allRunning();
    await Promise.allSettled([app.runJob("send-batches"), app.runJob("send-batches")]);
    return await hasNone("QUEUED").catch(() => false);
  }, 300_000);
  await fleet.allRunning();
  await eventually(async () => {
    await app.sql`
      update disbursement.payouts set next_poll_at = now() where status in ('PROCESSING', 'AWAITING_CONFIRMATION')`;
    await app.runJob("poll-payouts");
    return await hasNone("PROCESSING", "AWAITING_CONFIRMATION");
  }, 300_000);
}

Deno.test("a batch of 1,000 pays nobody twice, though its workers and Postgres are killed on the way", async () => {
  await using world = new World();
  await world.start({ seed: 1, users: 1, listens: false });
  const { app, admin, gateway, fleet, actors: [merchant] } = world;
  ok(
    await admin.post("/wallet/topup", {
      walletId: merchant.walletId,
      amount: FUNDS,
      idempotencyKey: newKey(),
    }),
  );
  const rows = Array.from({ length: 1000 }, (_, index) => ({ amount: 1000 + index }));

  gateway.misbehaves = true;
  killOnTheWay(world);
  // The first rows leave as soon as the batch is accepted, so the workers are kept out until it has been answered.
  const { jobs } = app.stack.routes;
  app.stack.routes.jobs = () => new Response(null, { status: 503 });
  const batch = bodyOf(await sendBatch(merchant, rows));
  app.stack.routes.jobs = jobs;
  await runToTheEnd(world);
  has(fleet.kills, { jobs: 4, postgres: 2 });

  const { payments, unsent } = await readBatch(merchant, batch);
  assert.deepEqual([payments.length, unsent], [1000, 0]);
  let spent = 0;
  for (const { line, msisdn, amount, status, supportRef } of payments) {
    const { paid = false, sends = 0 } = gateway.transfers.get(`${msisdn}:${amount}`) ?? {};
    assert(sends <= 1, `Line ${line} was sent ${sends} times`);
    if (status === "pending") assert(supportRef, `Line ${line} is neither settled nor in review`);
    else assert.equal(status, paid ? "completed" : "failed", `Line ${line} is against the gateway's record`);
    if (status !== "failed") spent += amount + PAYOUT_FEES;
  }
  assert.deepEqual(
    new Set(payments.map(({ status }) => status)),
    new Set(["completed", "failed", "pending"]),
  );
  assert.equal(await merchant.balance(), FUNDS - spent);
  assert.deepEqual(await app.breaches(), []);
  await app.assertSound();
});
