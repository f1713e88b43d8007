/** Each rule of a batch at its very edge, and with other batches beside it. */
import { assert, has, refusedAs } from "../support/assert.ts";
import { bodyOf, BULK, merchantWith, readBatch, rowsOf, sendBatch } from "../support/batches.ts";
import { app, queued, rows } from "./queue.ts";

/** Sets the last reading of the float. Each row of these tests takes 11,500 of it. */
const floatWas = (balance, ago) =>
  app.sql`update treasury.reported_float set balance = ${balance}, read_at = now() - ${ago}::interval`;
const takenAgo = (ago) =>
  app.sql`update bulk.rows set taken_at = now() - ${ago}::interval where isfinite(taken_at)`;

/** How many rows a worker is given to send. */
const claim = async () => (await app.sql`select bulk.claim_due(10, 1000) as rows`)[0].rows.length;

Deno.test("a name and a reference may each have 100 characters, and no more", async () => {
  const merchant = await merchantWith(app, 100_000);
  const given = [100, 101].flatMap((
    length,
  ) => [{ name: "a".repeat(length) }, { reference: "7".repeat(length) }]);
  const { body } = await sendBatch(merchant, [...given, { msisdn: "255641234567" }]);
  assert.deepEqual(Object.keys(body.errors), ["line 3", "line 4", "line 5"]);
});

Deno.test("a used key does not excuse a bad row or stop a dry run, and a new key is a new batch", async () => {
  const [merchant, payments] = [await merchantWith(app, 100_000), rowsOf([{}])];
  const send = (key, given, query = "") =>
    merchant.post(BULK + query, { payments: given }, { "Idempotency-Key": key });
  const { batchId } = bodyOf(await send("k", payments));
  assert.deepEqual(Object.keys((await send("k", [...payments, 7])).body.errors), ["line 2"]);
  has(bodyOf(await send("k", payments, "?dryRun=true")), { batchId: undefined, total: 12_000 });
  assert.notEqual(bodyOf(await send("l", payments)).batchId, batchId);
  await app.stack.net.settle();
});

Deno.test("a reading of the float holds rows back for ten minutes, less what has been sent since", async () => {
  await queued(await merchantWith(app, 100_000), rows(6));
  await floatWas(11_499, "9 minutes");
  assert.equal(await claim(), 0);
  await floatWas(11_500, "9 minutes");
  assert.deepEqual([await claim(), await claim()], [1, 0]);
  await floatWas(22_999, "9 minutes");
  assert.equal(await claim(), 0);
  await floatWas(23_000, "9 minutes");
  assert.deepEqual([await claim(), await claim()], [1, 0]);
  await takenAgo("5 minutes");
  await floatWas(11_500, "4 minutes");
  assert.equal(await claim(), 1);
  await floatWas(0, "11 minutes");
  assert.equal(await claim(), 3);
});

Deno.test("once the minute's rows have gone, no more go until it has passed", async () => {
  await app.settings({ bulkPayoutsPerMinute: 2 });
  await queued(await merchantWith(app, 100_000), rows(5));
  await floatWas(1e6, "0 seconds");
  assert.deepEqual([await claim(), await claim()], [2, 0]);
  await takenAgo("61 seconds");
  assert.equal(await claim(), 2);
});

Deno.test("after Selcom refuses for lack of float, rows wait for a new reading, and go singly until one is paid", async () => {
  const payer = await app.funded(50_000, {});
  await payer.withdraw();
  await queued(await merchantWith(app, 100_000), rows(5));
  await floatWas(1e6, "1 minute");
  await app.sql`select treasury.record_float_refusal('Insufficient account balance')`;
  assert.equal(await claim(), 0);
  await floatWas(1e6, "0 seconds");
  assert.deepEqual([await claim(), await claim()], [1, 1]);
  await payer.withdraw();
  assert.equal(await claim(), 3);
});

Deno.test("cancelling one batch finishes it and leaves another, and staff must be super admins to cancel", async () => {
  const merchant = await merchantWith(app, 100_000);
  const [cancelled, kept] = [await queued(merchant, rows(1)), await queued(merchant, rows(2))];
  const staff = await app.admin("STAFF_ADMIN");
  refusedAs(await staff.post(`/admin/batches/${kept.batchId}/cancel`, { note: "Asked" }), 403, "FORBIDDEN");
  bodyOf(await merchant.post(`${BULK}/${cancelled.batchId}/cancel`));
  await app.runJob("finish-batches");
  const [ended, waiting] = [await readBatch(merchant, cancelled), await readBatch(merchant, kept)];
  assert.deepEqual([ended.status, waiting.status === "finished", waiting.unsent], ["finished", false, 2]);
});

Deno.test("a payout shows that there is float for ten minutes, and a reading without a balance shows nothing", async () => {
  await (await app.funded(50_000, {})).withdraw();
  await queued(await merchantWith(app, 100_000), rows(5));
  const paidAgo = (ago) =>
    app.sql`update disbursement.payouts set settled_at = now() - ${ago}::interval where status = 'COMPLETED'`;
  await floatWas(null, "0 seconds");
  await paidAgo("11 minutes");
  assert.equal(await claim(), 1);
  await paidAgo("9 minutes");
  assert.equal(await claim(), 4);
});

Deno.test("the rows of one claim together fit the float, with Selcom's fees", async () => {
  await queued(await merchantWith(app, 100_000), rows(6));
  for (const [balance, count] of [[22_999, 1], [23_000, 2]]) {
    await floatWas(balance, "0 seconds");
    assert.equal(await claim(), count);
  }
});

Deno.test("a row that the float cannot pay with its fee keeps no smaller row waiting", async () => {
  await queued(await merchantWith(app, 100_000), [{}, { amount: 1000 }]);
  await floatWas(11_499, "0 seconds");
  assert.equal(await claim(), 1);
});

Deno.test("a batch whose rows have all gone is not sendable, though another has rows left", async () => {
  const merchant = await merchantWith(app, 100_000);
  await queued(merchant, rows(1));
  await floatWas(1e6, "0 seconds");
  await claim();
  const { batchId } = await queued(merchant, rows(1));
  assert.deepEqual((await app.sql`select bulk.sendable()`.values()).flat(), [batchId]);
});
