import { parse } from "csv-parse/sync";
import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, ok, refused, refusedAs, tally } from "../support/assert.ts";
import { bodyOf, BULK, merchantWith, readBatch, rowsOf, sendBatch } from "../support/batches.ts";
import { eventsAbout } from "../support/events.ts";
import { newKey, NUMBERS } from "../support/user.ts";
import { selcomSays } from "../support/wiretap.ts";

const app = useApp();

// What one test leaves queued or has just sent would count against the next one's pace.
Deno.test.afterEach(async () => {
  await app.stack.net.settle();
  await app.sql`select bulk.refund_unsent(id) from bulk.batches`;
  await app.sql`update bulk.rows set taken_at = taken_at - interval '1 hour'`;
  await app.sql`update treasury.reported_float set refused_at = null`;
});

const rows = (count) => Array.from({ length: count }, () => ({}));
const sends = () => app.gateway.sentTo("/process");
const floatIs = (balance) =>
  app.gateway.on("/vendor/balance", selcomSays("000", "SUCCESS", "", { data: [{ balance }] }));

async function work(merchant, batch) {
  await app.stack.net.settle();
  for (const job of ["send-batches", "finish-batches"]) await app.runJob(job);
  return await readBatch(merchant, batch);
}

/** A batch of which nothing has been sent. */
async function queued(merchant, given) {
  floatIs("0");
  const batch = bodyOf(await sendBatch(merchant, given));
  await app.stack.net.settle();
  app.gateway.restore();
  return batch;
}

Deno.test("a batch is debited at once, each row is sent once, and a failed row is refunded by itself", async () => {
  const merchant = await merchantWith(app, 100_000);
  const batch = await queued(merchant, [{ reference: "007", name: "=Asha" }, { msisdn: NUMBERS.refusal }, {
    amount: 20_000,
  }]);
  has(batch, {
    count: 3,
    amount: 40_000,
    fees: 6000,
    total: 46_000,
    counts: { pending: 3, completed: 0, failed: 0 },
  });
  assert.equal(await merchant.balance(), 54_000);

  await atOnce(3, () => app.runJob("send-batches"));
  const done = await work(merchant, batch);
  has(done, { status: "finished", unsent: 0, counts: { pending: 0, completed: 2, failed: 1 } });
  assert.deepEqual(done.payments.map(({ line, status }) => [line, status]), [
    [1, "completed"],
    [2, "failed"],
    [3, "completed"],
  ]);
  assert.deepEqual([sends().length, await merchant.balance(), await app.breaches()], [3, 66_000, []]);

  await work(merchant, batch);
  assert.deepEqual(await eventsAbout(app, batch.batchId), ["batch.accepted", "batch.finished"]);
  const texts = await app.textsTo(merchant);
  assert.deepEqual(texts.filter((text) => /batch|refund/.test(text)), [
    "Your batch of payments has finished: 2 paid, and 1 refunded.",
  ]);

  const file = parse((await merchant.get(`${BULK}/${batch.batchId}?format=csv`)).text, {
    columns: true,
    bom: true,
  });
  has(file[0], { line: "1", name: "'=Asha", status: "completed", receipt: done.payments[0].reference });
  assert.match(file[0].reference, /007/);
  const staff = await app.admin("STAFF_ADMIN");
  has(ok(await staff.get("/admin/batches")).content[0], { batchId: batch.batchId, userId: merchant.id });
  has(ok(await staff.get(`/admin/search?q=${batch.batchId}`))[0], { kind: "BATCH" });
});

Deno.test("a key is required, and makes one batch however often it is sent", async () => {
  const [merchant, given, key] = [await merchantWith(app, 100_000), rowsOf(rows(2)), newKey()];
  const keyless = await merchant.post(BULK, { payments: given });
  assert.deepEqual([keyless.status, Object.keys(keyless.body.errors)], [422, ["Idempotency-Key"]]);
  const replies = await atOnce(4, () => sendBatch(merchant, given, { key }));
  assert.equal(new Set(replies.map((reply) => bodyOf(reply).batchId)).size, 1);
  refused(await sendBatch(merchant, given.slice(1), { key }), 400, /already used/);
  await work(merchant, replies[0].body);
  assert.deepEqual([await merchant.balance(), sends().length], [76_000, 2]);
});

Deno.test("a dry run gives the total, warns of repeated numbers, and changes nothing", async () => {
  const merchant = await merchantWith(app, 35_999);
  const given = rowsOf([{ msisdn: "0712345678" }, {}, { msisdn: "+255 712 345 678" }]);
  const dry = bodyOf(await merchant.post(`${BULK}?dryRun=true`, { payments: given }));
  has(dry, { batchId: undefined, total: 36_000, fees: 6000, wouldBeRefusedWith: "INSUFFICIENT_BALANCE" });
  has(dry.warnings[0], { msisdn: "255712345678", lines: [1, 3] });
  assert.equal(
    bodyOf(await sendBatch(merchant, given.slice(1), { query: "?dryRun=true" })).wouldBeRefusedWith,
    null,
  );
  assert.equal(await merchant.balance(), 35_999);
});

Deno.test("one bad row refuses the batch, and every bad row has its line and its cause", async () => {
  await app.settings({ minWithdrawal: 1000, maxWithdrawal: 50_000 });
  const merchant = await merchantWith(app, 500_000);
  const given = [
    { amount: 1000 },
    { amount: 999 },
    { amount: 50_000 },
    { amount: 50_001 },
    { amount: 1000.5 },
    { msisdn: "12" },
    { name: undefined },
  ];
  const { status, body } = await merchant.post(BULK, { payments: [...rowsOf(given), 7] }, {
    "Idempotency-Key": newKey(),
  });
  const causes = { 2: /minimum/, 4: /maximum/, 5: /whole/, 6: /msisdn/, 7: /name is required/, 8: /object/ };
  assert.deepEqual([status, Object.keys(body.errors)], [
    422,
    Object.keys(causes).map((line) => `line ${line}`),
  ]);
  for (const [line, cause] of Object.entries(causes)) {
    assert.match(String(body.errors[`line ${line}`]), cause);
  }
  for (const count of [0, 1001]) {
    assert.match((await sendBatch(merchant, rows(count))).text, /from 1 to 1000/);
  }
  assert.equal(await merchant.balance(), 500_000);
});

Deno.test("the balance, the daily limit, the pause and verification each refuse the batch as a whole", async () => {
  const merchant = await merchantWith(app, 36_000);
  await app.settings({ dailyWithdrawalLimit: 19_999 });
  refused(await sendBatch(merchant, rows(2)), 400, /limit/);
  await app.settings({ dailyWithdrawalLimit: 1e6, payoutsPaused: true });
  assert.match((await sendBatch(merchant, rows(2))).body.message, /paused/);
  await app.settings({ payoutsPaused: false });
  assert.deepEqual(tally(await atOnce(3, () => sendBatch(merchant, rows(2)))), {
    OK: 1,
    422: 2,
  });
  await app.sql`update merchants.merchants set status = 'unverified' where user_id = ${merchant.id}`;
  refused(await sendBatch(merchant, rows(1)), 401, /unverified/);
  refused(await sendBatch(await app.funded(), rows(1)), 401, /merchant/);
  assert.equal(await merchant.balance(), 12_000);
});

Deno.test("a pause, a freeze and a rejected merchant hold the rest, and an hour of that is a finding", async () => {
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
  assert.deepEqual([ok(await cancel(admin)).counts.failed, await merchant.balance()], [2, 24_000]);
});
