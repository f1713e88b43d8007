/** Each rule of a top-up at its very edge, and with other people's top-ups beside it. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, invalid, ok, refused, refusedAs } from "../support/assert.ts";
import { backdate, minutesToWait } from "../support/clock.ts";
import { collect, offer } from "../support/market.ts";
import { newTopUp } from "../support/top-ups.ts";
import { NUMBERS } from "../support/user.ts";
import { htmlPage, orderIs, selcomSays } from "../support/wiretap.ts";

const app = useApp();
const topUp = (fields, user) => newTopUp(app, fields, user);

const PAID = { msisdn: NUMBERS.success };
const ago = ({ id }, column, interval) => backdate(app, "collection.requests", column, interval, { id });
const asked = ({ orderId }) =>
  app.gateway.sentTo("/order-status").filter((sent) => sent.order_id === orderId).length;
const shown = async (staff, { id }) => ok(await staff.get(`/admin/collections/${id}`));
const decide = (admin, { id }, verb, fields) =>
  admin.post(`/admin/collections/${id}/${verb}`, { note: "Seen", ...fields });

Deno.test("the smallest and the largest top-up are taken, and Selcom is told how long each may wait", async () => {
  await app.settings({ collectionExpirySeconds: 7200 });
  for (const amount of [1000, 5_000_000]) await topUp({ amount });
  assert.deepEqual(app.gateway.sentTo("/create-order").map(({ expiry }) => Number(expiry)), [120, 120]);
});

Deno.test("a first top-up may be the whole daily limit or the whole cap, and only one's own count", async () => {
  await app.funded();
  for (
    const [name, code] of [["dailyTopUpLimit", "DAILY_LIMIT_EXCEEDED"], [
      "maxBalance",
      "MAX_BALANCE_EXCEEDED",
    ]]
  ) {
    await app.settings({ dailyTopUpLimit: null, maxBalance: null, [name]: 30_000 });
    const user = await app.user();
    await user.startTopUp({ amount: 5000, msisdn: NUMBERS.refusal });
    refusedAs(await user.startTopUp({ amount: 30_001 }), 400, code);
    const whole = await topUp({ amount: 30_000 }, user);
    refusedAs(await user.startTopUp({ amount: 1000 }), 400, code);

    await ago(whole, "expires_at", "1 second");
    await ago(await topUp({ ...PAID, amount: 10_000 }, user), "completed_at", "23 hours");
    await topUp({ amount: 5000 }, user);
    refusedAs(await user.startTopUp({ amount: 15_001 }), 400, code);
    await topUp({ amount: 15_000 }, user);
  }
});

Deno.test("only a wallet's own recent card payments are held, and the refusal says until when", async () => {
  await app.settings({ cardHoldSeconds: 86_400 });
  const [user, admin] = [await app.funded(12_000, {}), await app.admin()];
  async function byCard(payer) {
    const paid = await topUp({ channel: "CARD", amount: 20_000 }, payer);
    await app.simulator("POST", `/orders/${paid.orderId}/pay`);
    return paid;
  }
  await byCard();
  ok(await decide(admin, await byCard(user), "reverse"));
  ok(await admin.put(`/wallet/${(await walletOf(user)).walletId}/activate`));
  await ago(await byCard(user), "completed_at", "25 hours");
  const held = await byCard(user);

  ok(await user.startWithdrawal({ amount: 30_000 }));
  const reply = await user.startWithdrawal({ amount: 30_001 });
  refusedAs(reply, 400, "CARD_FUNDS_ON_HOLD");
  const tomorrow = new Date(Date.parse(`${(await user.topUpStatus(held)).completedAt}Z`) + 86_400_000);
  assert(reply.body.message.includes(tomorrow.toISOString().slice(0, 10)), reply.text);
});

Deno.test("only a top-up that is both unanswered and overdue expires, and it stays expired", async () => {
  const [overdue, waiting, paid] = [await topUp(), await topUp(), await topUp(PAID)];
  for (const each of [overdue, paid]) await ago(each, "expires_at", "1 second");
  await app.runJob("expire-top-ups");
  app.gateway.on(
    "/order-status",
    (call) => call.fields.order_id === overdue.orderId ? orderIs("CANCELLED")(call) : undefined,
  );
  const statuses = [];
  for (const each of [overdue, waiting, paid]) statuses.push((await each.user.topUpStatus(each)).status);
  assert.deepEqual(statuses, ["EXPIRED", "AWAITING_CUSTOMER_ACTION", "COMPLETED"]);
});

Deno.test("a poll asks Selcom about its own open top-up, at the set pace or a second after a webhook", async () => {
  await app.settings({ collectionPollSeconds: 600 });
  const open = await topUp();
  const [other, paid, givenUp] = [
    await topUp({}, open.user),
    await topUp(PAID, open.user),
    await topUp({}, open.user),
  ];
  await app.sql`update collection.requests set next_check_at = null where id = ${givenUp.id}`;
  app.gateway.reset();
  const poll = async (each) => (await each.user.topUpStatus(each), asked(each));
  assert.deepEqual([await poll(paid), await poll(givenUp), await poll(open), await poll(open)], [0, 0, 1, 1]);

  await ago(open, "polled_at", "5 minutes");
  assert.equal(await poll(open), 1);
  await ago(open, "hinted_at", "1 minute");
  assert.equal(await poll(open), 2);
  await ago(open, "polled_at", "11 minutes");
  await ago(open, "hinted_at", "12 minutes");
  assert.equal(await poll(open), 3);
  await ago(open, "hinted_at", "0 seconds");
  await ago(open, "polled_at", "1 second");
  assert.deepEqual([await poll(open), await poll(other)], [4, 1]);
});

Deno.test("a webhook makes us ask about its own order only, and again a second later", async () => {
  const [other, named] = [await topUp(), await topUp()];
  for (const _ of [1, 2]) {
    ok(await app.anyone.post("/api/selcom/webhook", { order_id: named.orderId }));
    await ago(named, "hinted_at", "1 second");
  }
  assert.deepEqual([asked(named), asked(other)], [2, 0]);
});

Deno.test("the job first asks after the set pace, keeps to it, and backs off from a failed top-up", async () => {
  await app.settings({ collectionPollSeconds: 300 });
  const [open, failed] = [await topUp(), await topUp()];
  await app.runJob("check-top-ups");
  assert.deepEqual([asked(open), minutesToWait(await app.checkTopUp(open))], [0, 5]);
  app.gateway.on("/order-status", orderIs("CANCELLED"));
  await ago(failed, "created_at", "20 minutes");
  assert.equal(minutesToWait(await app.checkTopUp(failed)), 10);
  app.gateway.restore();
  assert.equal((await open.user.topUpStatus(open)).status, "AWAITING_CUSTOMER_ACTION");
});

Deno.test("a credit is checked again after six poll intervals, and after its first hour only for a recent webhook", async () => {
  await app.settings({ collectionPollSeconds: 120 });
  const paid = await topUp(PAID);
  assert.equal(minutesToWait(await app.checkTopUp(paid)), 12);
  await ago(paid, "completed_at", "61 minutes");
  const waits = [];
  for (
    const [answer, hinted] of [[htmlPage(502), "6 days"], [htmlPage(502), "8 days"], [
      orderIs("COMPLETED", "50000"),
      "6 days",
    ]]
  ) {
    app.gateway.on("/order-status", answer);
    await ago(paid, "hinted_at", hinted);
    await app.sql`update collection.requests set next_check_at = now() where id = ${paid.id}`;
    waits.push(minutesToWait(await app.checkTopUp(paid)));
  }
  assert.deepEqual([waits, await app.findings(paid.id)], [[60, null, null], []]);
});

Deno.test("a top-up that is given up on is a finding only if Selcom gave no answer", async () => {
  const old = await topUp();
  await ago(old, "expires_at", "8 days");
  await app.runJob("expire-top-ups");
  assert.deepEqual([(await app.checkTopUp(old)).next_check_at, await app.findings(old.id)], [null, []]);
});

Deno.test("staff see the first references that Selcom gave for a payment, on that top-up alone", async () => {
  const [staff, other, paid] = [await app.admin("STAFF_ADMIN"), await topUp(), await topUp()];
  await app.checkTopUp(paid);
  for (const references of [{}, { transid: "qk71", reference: "0288" }, { transid: "later" }]) {
    const data = [{ order_id: paid.orderId, payment_status: "COMPLETED", amount: "50000", ...references }];
    app.gateway.on("/order-status", selcomSays("000", "SUCCESS", "", { data }));
    await app.checkTopUp(paid);
  }
  has(await shown(staff, paid), { gatewayReferences: ["QK71", "0288"] });
  has(await shown(staff, other), { gatewayReferences: [], status: "AWAITING_CUSTOMER_ACTION" });
  assert.match(JSON.stringify((await shown(staff, paid)).timeline), /The order is COMPLETED/);
  assert.doesNotMatch(JSON.stringify((await shown(staff, other)).timeline), /The order is COMPLETED/);
});

Deno.test("a credit by hand is in whole shillings and is texted, and a prompt that is paid in time is not", async () => {
  const [admin, byHand, prompt] = [await app.admin(), await topUp(), await topUp(PAID)];
  invalid(await decide(admin, byHand, "resolve", { amount: 999.5 }), "amount", /whole shillings/);
  has(ok(await decide(admin, byHand, "resolve", { amount: 999 })), {
    collectionRequestId: byHand.id,
    amount: 999,
  });
  assert.match((await app.textsTo(byHand.user)).join(), /^Your top-up of 999 TZS has arrived/);
  assert.deepEqual(await app.textsTo(prompt.user), []);
});

Deno.test("an admin may credit more than was asked for, if Selcom shows that much as paid", async () => {
  const overpaid = await topUp();
  app.gateway.on("/order-status", orderIs("COMPLETED", "60000"));
  ok(await decide(await app.admin(), overpaid, "resolve", { amount: 60_000 }));
  assert.equal(await overpaid.user.balance(), 60_000);
});

Deno.test("a reversal takes that top-up and no more, and is for a super admin with no part in it", async () => {
  const [admin, other, paid] = [await app.admin(), await topUp(PAID), await topUp(PAID)];
  const kept = await topUp({ ...PAID, amount: 7000 }, paid.user);
  refusedAs(await decide(await app.admin("STAFF_ADMIN"), paid, "reverse"), 403, "FORBIDDEN");
  const fromOwnPhone = await topUp({ msisdn: admin.phone });
  await app.simulator("POST", `/orders/${fromOwnPhone.orderId}/pay`);
  refusedAs(await decide(admin, fromOwnPhone, "reverse"), 403, "OWN_ACCOUNT");
  refused(await decide(admin, { id: crypto.randomUUID() }, "reverse"), 404, /not found/);

  has(ok(await decide(admin, paid, "reverse")), { recoveredAmount: 50_000, lostAmount: 0 });
  has(await walletOf(paid.user), { currentBalance: 7000, isActive: false });
  has(await walletOf(other.user), { currentBalance: 50_000, isActive: true });
  assert.equal((await paid.user.topUpStatus(kept)).reversedAt, null);
});

Deno.test("an order that is listed as paid but unconfirmed is a finding, unless its wrong amount already is one", async () => {
  const [mispaid, denied] = [await topUp({ msisdn: NUMBERS.wrongAmount }), await topUp()];
  const data = [mispaid, denied].map(({ orderId }) => ({
    order_id: orderId,
    payment_status: "COMPLETED",
    amount: "50000",
  }));
  app.gateway.on("/list-orders", selcomSays("000", "SUCCESS", "", { data }));
  for (const _ of [1, 2]) await app.runJob("reconcile");
  assert.deepEqual([await app.findings(mispaid.id), await app.findings(denied.id)], [[
    "TOP_UP_AMOUNT_DIFFERS",
  ], ["TOP_UP_PAID_BUT_UNCONFIRMED"]]);
});

Deno.test("an admin does not credit a top-up that would pay for their own sale", async () => {
  const [seller, otherSeller, buyer] = [await app.admin(), await app.admin(), await app.user()];
  const checkout = ok(await offer(seller));
  ok(await offer(otherSeller));
  const { collectionRequestId: id, amount } = ok(await collect(buyer, checkout, { msisdn: buyer.phone }));
  refusedAs(await decide(seller, { id }, "resolve", { amount }), 403, "OWN_ACCOUNT");
  refusedAs(await decide(await app.admin("STAFF_ADMIN"), { id }, "resolve", { amount }), 403, "FORBIDDEN");
  ok(await decide(otherSeller, { id }, "resolve", { amount }));
});

Deno.test("a payment that arrives before the answer to its prompt stays credited", async () => {
  const user = await app.user();
  app.gateway.on("/wallet-payment", async ({ fields, passOn }) => {
    await passOn();
    await app.simulator("POST", `/orders/${fields.order_id}/pay`);
    return selcomSays("111", "PENDING")();
  });
  has(await topUp({}, user), { status: "COMPLETED" });
});
