/** Top-ups about which Selcom and our records disagree. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, eventually, has, ok, refused, refusedAs, tally } from "../support/assert.ts";
import { offer, pay } from "../support/market.ts";
import { newTopUp } from "../support/top-ups.ts";
import { NUMBERS } from "../support/user.ts";
import { htmlPage, orderIs, selcomSays } from "../support/wiretap.ts";

const app = useApp();
const reconcile = () => app.runJob("reconcile");
const listing = (...data) => app.gateway.on("/list-orders", selcomSays("000", "SUCCESS", "", { data }));
const resolve = async ({ id }, amount) =>
  await (await app.admin()).post(`/admin/collections/${id}/resolve`, { amount, note: "Asked Selcom" });
const topUp = (msisdn) => newTopUp(app, { amount: 40_000, ...msisdn && { msisdn } });

Deno.test("an admin credits only what Selcom shows as paid, which closes the finding; a new discrepancy opens another", async () => {
  const half = await topUp(NUMBERS.wrongAmount);
  assert.deepEqual(await app.openKinds(half.id), ["TOP_UP_AMOUNT_DIFFERS"]);
  for (const amount of [200_000, 40_000, 19_999]) {
    refused(
      await resolve(half, amount),
      400,
      "Selcom shows 20000 TZS as paid, so no other amount can be credited.",
    );
  }
  ok(await resolve(half, 20_000));
  await reconcile();
  assert.deepEqual([await half.user.balance(), await app.openKinds(half.id)], [20_000, []]);

  await app.sql`update sandbox.orders set amount = 15000 where order_id = ${half.orderId}`;
  await reconcile();
  assert.match((await app.openFindings(half.id))[0].message, /15,000 TZS as paid.*credited 20,000 TZS/);
});

Deno.test("with no payment shown, an admin credits at most the top-up's own amount", async () => {
  const unpaid = await topUp();
  refused(await resolve(unpaid, 40_001), 400, /at most the top-up's own 40000 TZS/);
  app.gateway.on("/order-status", htmlPage(502));
  refused(await resolve(unpaid, 200_000), 400, /at most/);
  ok(await resolve(unpaid, 40_000));
});

Deno.test("an old top-up that is credited by hand is reconciled by when it was credited", async () => {
  const old = await topUp();
  await app.sql`update collection.requests set created_at = now() - interval '8 days' where id = ${old.id}`;
  await app
    .sql`update sandbox.orders set created_at = now() - interval '8 days' where order_id = ${old.orderId}`;
  ok(await resolve(old, 40_000));
  await app.sql`update collection.requests set next_check_at = null`;
  await reconcile();
  assert.deepEqual(await app.openKinds(old.id), ["TOP_UP_NO_LONGER_PAID"]);
});

Deno.test("an order that is listed as paid, and denied when asked about, is a finding the second time", async () => {
  const lost = await topUp();
  listing({ order_id: lost.orderId, payment_status: "COMPLETED", amount: "40000" });
  app.gateway.on(
    "/order-status",
    ({ fields }) => fields.order_id === lost.orderId ? selcomSays("404", "FAIL")() : undefined,
  );
  await reconcile();
  assert.deepEqual(await app.openKinds(lost.id), []);
  await reconcile();
  assert.deepEqual(await app.openKinds(lost.id), ["TOP_UP_PAID_BUT_UNCONFIRMED"]);

  app.gateway.on("/order-status", orderIs("COMPLETED", "40000"));
  await app.checkTopUp(lost);
  assert.deepEqual([await lost.user.balance(), await app.openKinds(lost.id)], [40_000, []]);
});

Deno.test("a list without amounts raises no alarm, and order-status is asked in its place", async () => {
  const [credited, missed] = [await topUp(NUMBERS.success), await topUp(NUMBERS.noWebhook)];
  listing(...[credited, missed].map(({ orderId }) => ({ order_id: orderId, payment_status: "COMPLETED" })));
  app.gateway.calls.length = 0;
  await reconcile();
  assert.deepEqual([await app.findings(credited.id), await app.findings(missed.id)], [[], []]);
  assert.equal(await missed.user.balance(), 40_000);
  assert(app.gateway.sentTo("/order-status").some(({ order_id }) => order_id === credited.orderId));
});

Deno.test("a credited top-up is checked four more times in about an hour, and a reversal is a finding", async () => {
  const paid = await topUp(NUMBERS.success);
  const minutes = [];
  for (let age = 1; age;) {
    minutes.push(age);
    await app
      .sql`update collection.requests set completed_at = now() - make_interval(mins => ${age}) where id = ${paid.id}`;
    const { wait } = await app.checkTopUp(paid);
    age = wait && age + Math.round(wait / 60);
  }
  assert.deepEqual([minutes, await app.findings(paid.id)], [[1, 4, 16, 64], []]);

  const reversed = await topUp(NUMBERS.success);
  app.gateway.on("/order-status", orderIs("REJECTED", "40000"));
  await app.checkTopUp(reversed);
  assert.deepEqual([await app.openKinds(reversed.id), await reversed.user.balance()], [[
    "TOP_UP_NO_LONGER_PAID",
  ], 40_000]);
});

Deno.test("a later webhook makes us check a credited top-up again", async () => {
  const paid = await topUp(NUMBERS.reversal);
  assert.equal(await paid.user.balance(), 40_000);
  await app.sql`update collection.requests set next_check_at = null, hinted_at = '-infinity'`;
  ok(await app.anyone.post("/api/selcom/webhook", { order_id: paid.orderId }));
  assert.deepEqual(await app.openKinds(paid.id), ["TOP_UP_NO_LONGER_PAID"]);
});

Deno.test("an answer from before the payment that arrives after its credit is no reversal", async () => {
  const racing = await topUp();
  const late = Promise.withResolvers();
  app.gateway.on("/order-status", async (call) => (await late.promise, orderIs("PENDING", "40000")(call)));
  const polling = racing.user.topUpStatus(racing);
  await eventually(() => app.gateway.sentTo("/order-status").length);
  app.gateway.restore();
  await app.simulator("POST", `/orders/${racing.orderId}/pay`);
  late.resolve();
  assert.deepEqual([(await polling).status, await app.findings(racing.id)], ["COMPLETED", []]);
});

Deno.test("an overpaid top-up credits nothing, and is a finding", async () => {
  const overpaid = await topUp();
  app.gateway.on("/order-status", orderIs("COMPLETED", "40001"));
  await app.checkTopUp(overpaid);
  assert.deepEqual([await overpaid.user.balance(), await app.findings(overpaid.id)], [0, [
    "TOP_UP_AMOUNT_DIFFERS",
  ]]);
});

Deno.test("FAILED fails a top-up; an unknown status, or no answer to the last check, is a finding", async () => {
  const [failed, odd, silent] = [await topUp(), await topUp(), await topUp()];
  app.gateway.on("/order-status", orderIs("FAILED", "40000"));
  has(await failed.user.topUpStatus(failed), { status: "FAILED", failureReason: "The payment failed." });

  app.gateway.on("/order-status", orderIs("ON_HOLD", "40000"));
  await app.checkTopUp(odd);
  assert.match((await app.openFindings(odd.id))[0].message, /Selcom calls it ON_HOLD/);

  app.gateway.on("/order-status", htmlPage(502));
  await app.checkTopUp(silent);
  assert.deepEqual(await app.findings(silent.id), []);
  await app
    .sql`update collection.requests set status = 'EXPIRED', expires_at = now() - interval '8 days' where id = ${silent.id}`;
  await app.checkTopUp(silent);
  assert.deepEqual(await app.findings(silent.id), ["TOP_UP_UNCLEAR"]);
});

Deno.test("a top-up that Selcom shows as paid with cents is credited with exactly that", async () => {
  const [user, admin] = [await app.user(), await app.admin()];
  const { collectionRequestId: id } = ok(await user.startTopUp({ amount: 20_000 }));
  app.gateway.on("order-status", orderIs("COMPLETED", "20000.50"));
  ok(await admin.post(`/admin/collections/${id}/resolve`, { amount: 20_000.5, note: "Selcom's record" }));
  assert.equal(await user.balance(), 20_000.5);
});

Deno.test("if Selcom does not answer the check after a late webhook, the job asks again", async () => {
  const user = await app.user();
  const topUp = ok(await user.startTopUp({ msisdn: NUMBERS.success }));
  await app.sql`
    update collection.requests set completed_at = now() - interval '10 days', hinted_at = now()
    where id = ${topUp.collectionRequestId}`;
  app.gateway.on("order-status", htmlPage(502));
  assert((await app.checkTopUp(topUp)).next_check_at);
  app.gateway.on("order-status", orderIs("REJECTED"));
  assert.equal((await app.checkTopUp(topUp)).next_check_at, null);
  assert.deepEqual(await app.openKinds(topUp.collectionRequestId), ["TOP_UP_NO_LONGER_PAID"]);
});

Deno.test("a reversal takes what the wallet holds, books the rest as lost, freezes it and tells its owner", async () => {
  const [admin, user] = [await app.admin(), await app.user()];
  const topUp = ok(await user.startTopUp({ msisdn: NUMBERS.success }));
  ok(await pay(user, ok(await offer(await app.user(), { price: 20_000 }))));
  app.gateway.on("order-status", orderIs("REJECTED"));
  await app.checkTopUp(topUp);
  assert.deepEqual(await app.openKinds(topUp.collectionRequestId), ["TOP_UP_NO_LONGER_PAID"]);

  const reverse = ({ collectionRequestId }) =>
    admin.post(`/admin/collections/${collectionRequestId}/reverse`, { note: "Chargeback" });
  const replies = await atOnce(3, () => reverse(topUp));
  assert.deepEqual(tally(replies), { OK: 1, ALREADY_REVERSED: 2 });
  has(ok(replies.find(({ status }) => status === 200)), { recoveredAmount: 30_000, lostAmount: 20_000 });
  has(await walletOf(user), { currentBalance: 0, isActive: false });
  has(ok(await user.get("/transaction-history")).content[0], {
    type: "TOPUP_REVERSAL",
    displayAmount: -30_000,
  });
  assert((await user.topUpStatus(topUp)).reversedAt);

  for (const job of ["send-notices", "check-books"]) await app.runJob(job);
  assert.match((await user.messages())[0], /top-up of 50,000 TZS was reversed/);
  assert.deepEqual(await app.openKinds(topUp.collectionRequestId), []);
  refusedAs(await reverse(ok(await (await app.user()).startTopUp())), 400, "NOT_CREDITED");
});
