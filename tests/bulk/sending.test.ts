import { walletOf } from "../support/app.ts";
import { assert, atOnce, has, ok, refused, refusedAs } from "../support/assert.ts";
import { bodyOf, BULK, merchantWith, readBatch, sendBatch } from "../support/batches.ts";
import { NUMBERS } from "../support/user.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";
import { app, floatIs, queued, rows, sends, work } from "./queue.ts";

Deno.test("a pause, a freeze and a rejected merchant each hold the unsent rows, and a batch held for an hour is a finding", async () => {
  const [merchant, admin] = [await merchantWith(app, 100_000), await app.admin()];
  const [batch, { walletId }] = [await queued(merchant, rows(2)), await walletOf(merchant)];
  for (
    const hold of [
      (on) => admin.patch("/admin/settings", { payoutsPaused: on }),
      (on) => admin.put(`/wallet/${walletId}/${on ? "deactivate" : "activate"}?reason=Fraud`),
      (on) => admin.put(`/admin/merchants/${merchant.id}`, { status: on ? "rejected" : "verified" }),
    ]
  ) {
    ok(await hold(true));
    await app.sql`select bulk.claim_due(10, 1000)`;
    ok(await hold(false));
    assert.equal((await readBatch(merchant, batch)).unsent, 2);
  }
  const findings = async () => (await app.runJob("check-books"), app.openKinds(batch.batchId));
  assert.deepEqual(await findings(), []);
  await app
    .sql`update bulk.batches set created_at = now() - interval '61 minutes' where id = ${batch.batchId}`;
  assert.deepEqual(await findings(), ["BATCH_HELD"]);
  assert.deepEqual([(await work(merchant, batch)).counts.completed, await findings()], [2, []]);
});

Deno.test("rows go at the set pace, and batches take turns", async () => {
  await app.settings({ bulkPayoutsPerMinute: 4 });
  const merchant = await merchantWith(app, 200_000);
  const [long, short] = [await queued(merchant, rows(6)), await queued(merchant, rows(2))];
  await atOnce(3, () => app.runJob("send-batches"));
  assert.deepEqual([(await work(merchant, long)).unsent, (await work(merchant, short)).unsent], [4, 0]);
  await app.sql`update bulk.rows set taken_at = taken_at - interval '1 minute'`;
  assert.equal((await work(merchant, long)).status, "finished");
});

Deno.test("rows that the float cannot pay wait, and after Selcom refuses one, they are tried one at a time", async () => {
  const merchant = await merchantWith(app, 200_000);
  const batch = await queued(merchant, rows(8));
  floatIs("23000");
  has(await work(merchant, batch), { unsent: 6, counts: { pending: 6, completed: 2, failed: 0 } });

  floatIs("11500");
  app.gateway.on("/process", selcomSays("990", "FAIL", "Insufficient account balance"));
  assert.equal((await work(merchant, batch)).unsent, 5);
  floatIs("1000000");
  assert.equal((await work(merchant, batch)).unsent, 4);
  app.gateway.restore();
  has(await work(merchant, batch), { status: "finished", counts: { pending: 0, completed: 6, failed: 2 } });
});

Deno.test("cancelling refunds what is unsent, once, even while the job sends", async () => {
  const merchant = await merchantWith(app, 480_000);
  await app.settings({ bulkPayoutsPerMinute: 25 });
  const batch = await queued(merchant, rows(40));
  const cancel = (caller = merchant) => caller.post(`${BULK}/${batch.batchId}/cancel`);
  refused(await cancel(await merchantWith(app, 0)), 404, "Batch not found");
  await Promise.all([app.runJob("send-batches"), cancel().then(bodyOf), cancel().then(bodyOf)]);
  const { counts, payments } = await work(merchant, batch);
  assert.deepEqual(counts, { pending: 0, completed: sends().length, failed: 40 - sends().length });
  assert.match(payments.at(-1).failureReason, /cancelled/);
  assert.deepEqual([await merchant.balance(), await app.breaches()], [counts.failed * 12_000, []]);
});

Deno.test("staff can cancel a batch, but not their own, and cannot mark a queued row as paid", async () => {
  const attributes = { app_metadata: { merchant: { name: "Shop" }, roles: ["SUPER_ADMIN"] } };
  const [merchant, admin] = [await merchantWith(app, 24_000, attributes), await app.admin()];
  const batch = await queued(merchant, rows(2));
  const [{ id }] = (await readBatch(merchant, batch)).payments;
  refusedAs(
    await admin.post(`/admin/disbursements/${id}/resolve`, { outcome: "COMPLETED", note: "Paid" }),
    400,
    "NOT_UNDER_REVIEW",
  );
  const cancel = (caller) =>
    caller.post(`/admin/batches/${batch.batchId}/cancel`, { note: "Asked by phone" });
  refusedAs(await cancel(merchant), 403, "OWN_ACCOUNT");
  const networks = async () => ok(await admin.get("/admin/overview")).networks;
  const before = await networks();
  assert.deepEqual([ok(await cancel(admin)).counts.failed, await merchant.balance()], [2, 24_000]);
  assert.deepEqual(await networks(), before);
});

Deno.test("a row that is too large for the float holds up no other, and a broken wallet holds its own", async () => {
  const [large, small] = [await merchantWith(app, 600_000), await merchantWith(app, 100_000)];
  const batches = [await queued(large, [{ amount: 500_000 }])];
  for (let made = 0; made < 5; made++) batches.push(await queued(small, rows(1)));
  floatIs("300000");
  assert.deepEqual([(await work(large, batches[0])).unsent, sends().length], [1, 5]);

  app.gateway.restore();
  await app.sql`select books.report_condition('WALLET_BALANCE_WRONG', ${
    (await walletOf(large)).walletId
  }, 'Broken')`;
  assert.equal((await work(large, batches[0])).unsent, 1);
});

Deno.test("a float that cannot be read is tried with one row, and again after five minutes", async () => {
  const merchant = await merchantWith(app, 100_000);
  const batch = await queued(merchant, rows(5));
  await app.sql`update treasury.reported_float set read_at = now() - interval '1 hour'`;
  await app.sql`update disbursement.payouts set settled_at = settled_at - interval '1 hour'`;
  app.gateway.on("/vendor/balance", htmlPage(503));
  app.gateway.on(
    "/process",
    () => sends().length === 1 ? selcomSays("990", "FAIL", "Insufficient account balance")() : undefined,
  );
  for (let run = 0; run < 2; run++) assert.equal((await work(merchant, batch)).unsent, 4);
  await app.sql`update treasury.reported_float set refused_at = refused_at - interval '301 seconds'`;
  assert.deepEqual((await work(merchant, batch)).counts, { pending: 0, completed: 4, failed: 1 });
});

Deno.test("a row counts against the daily limit until a day after it is sent, and is not texted about by itself", async () => {
  await app.settings({ dailyWithdrawalLimit: 10_000 });
  const merchant = await merchantWith(app, 100_000);
  const batch = await queued(merchant, [{ msisdn: NUMBERS.slowSuccess }]);
  await app
    .sql`update disbursement.payouts set debited_at = now() - interval '25 hours' where user_id = ${merchant.id}`;
  refused(await sendBatch(merchant, rows(1)), 400, /limit/);
  const [{ id }] = (await work(merchant, batch)).payments;
  refused(await sendBatch(merchant, rows(1)), 400, /limit/);

  await app.textsTo(merchant);
  const before = (await merchant.messages()).length;
  await app.pollPayout({ disbursementRequestId: id });
  await work(merchant, batch);
  assert.deepEqual((await app.textsTo(merchant)).slice(0, -before), [
    "Your batch of payments has finished: 1 paid, and 0 refunded.",
  ]);
});
