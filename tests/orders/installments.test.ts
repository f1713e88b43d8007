import * as fc from "fast-check";
import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs } from "../support/assert.ts";
import { eventsAbout } from "../support/events.ts";
import { historyOf, offer, pay, purchase, step } from "../support/market.ts";
import { newKey } from "../support/user.ts";
import { freeze } from "../support/wallets.ts";

const app = useApp();

const WEEK = 604_800;
const layBy = (price = 10_000, count = 3) =>
  purchase(app, { price, installments: { count, intervalSeconds: WEEK } });
const payEarly = (buyer, { orderId }, idempotencyKey = newKey()) =>
  buyer.post(`/orders/${orderId}/installments`, { idempotencyKey });
const read = async (user, { orderId }) => ok(await user.get(`/orders/${orderId}`));
const parts = ({ installments }) => installments.map(({ status }) => status).join(" ");

const turnClock = ({ orderId }, days) =>
  app.sql`
    update orders.installments
    set due_at = due_at - ${days} * interval '1 day', next_step_at = next_step_at - ${days} * interval '1 day'
    where order_id = ${orderId}`;

async function daysPass(order, days) {
  await turnClock(order, days);
  await app.runJob("take-installments");
}

Deno.test("parts are taken when due, after a reminder, and the last places the order", async () => {
  const { buyer, seller, order, balances } = await layBy();
  has(order, { status: "AWAITING_INSTALLMENTS", amount: 10_000, paidAmount: 3334 });
  assert.deepEqual(order.installments.map(({ amount }) => amount), [3334, 3333, 3333]);
  refusedAs(await step(seller, order, "ship"), 400, "ORDER_STATUS_CONFLICT");

  await daysPass(order, 5.9);
  assert.deepEqual(await app.textsTo(buyer), []);
  await daysPass(order, 0.2);
  assert.match(
    (await app.textsTo(buyer)).join(),
    /^Your next installment of 3,333 TZS for Kanga is taken from your wallet on 20/,
  );
  assert.equal(parts(await read(buyer, order)), "PAID PENDING PENDING");
  await daysPass(order, 1);
  assert.deepEqual([parts(await read(buyer, order)), await app.textsTo(seller)], ["PAID PAID PENDING", []]);
  has(ok(await (await app.admin()).get(`/admin/customers/${buyer.id}`)), { inEscrow: 6667 });

  await daysPass(order, 7);
  assert.match((await app.textsTo(seller))[0], /^You have a new order/);
  ok(await step(seller, order, "ship"));
  ok(await step(buyer, order, "confirm-delivery"));
  assert.deepEqual([await balances(), await app.breaches()], [[40_000, 9500], []]);
  assert.deepEqual(
    (await historyOf(buyer)).slice(1),
    [-3334, -3333, -3333].map((amount) => ["INSTALLMENT_PAYMENT", amount]),
  );
  assert.deepEqual((await eventsAbout(app, order.orderId)).slice(0, 4), [
    ...Array(3).fill("order.installment_paid"),
    "order.placed",
  ]);
});

Deno.test("a part is paid early once for its key, and only by the buyer", async () => {
  const [{ buyer, seller, order }, other] = [
    await layBy(),
    await offer(await app.user(), { installments: { count: 2, intervalSeconds: 9 } }),
  ];
  for (const reply of await atOnce(3, () => payEarly(buyer, order, "k"))) {
    assert.equal(parts(ok(reply)), "PAID PAID PENDING");
  }
  refusedAs(await payEarly(seller, order), 403, "WRONG_PARTY");
  refusedAs(await payEarly(buyer, ok(await pay(buyer, ok(other))), "k"), 400, "IDEMPOTENCY_KEY_REUSED");
  assert.equal(ok(await payEarly(buyer, order)).status, "PLACED");
  refusedAs(await payEarly(buyer, order), 400, "ORDER_STATUS_CONFLICT");
});

for (
  const [why, hinder] of Object.entries({
    "an empty wallet": async ({ buyer }) => ok(await buyer.post("/wallet/withdraw", { amount: 46_000 })),
    "a freeze": ({ buyer }) => freeze(buyer),
    "a frozen seller": ({ seller }) => freeze(seller),
    "the daily limit": () => app.settings({ dailySpendLimit: 6666 }),
  })
) {
  Deno.test(`when ${why} keeps a part unpaid, the buyer is told once, and is refunded after the grace period`, async () => {
    const { buyer, seller, order } = await layBy();
    await hinder({ buyer, seller });
    const before = await buyer.balance();
    assert.equal((await payEarly(buyer, order)).status, 400);
    for (const days of [7, 3, 3.9]) await daysPass(order, days);
    assert.equal(parts(await read(buyer, order)), "PAID OVERDUE PENDING");
    const told = why === "a frozen seller" ? "The seller of" : "We could not take";
    assert.equal((await app.textsTo(buyer)).filter((text) => text.startsWith(told)).length, 1);

    await daysPass(order, 0.2);
    const ended = await read(buyer, order);
    assert.deepEqual([ended.status, ended.refundedAmount, parts(ended)], [
      "CANCELLED",
      3334,
      "PAID CANCELLED CANCELLED",
    ]);
    assert.deepEqual([await buyer.balance(), (await historyOf(buyer)).at(-1)], [before + 3334, [
      "INSTALLMENT_REFUND",
      3334,
    ]]);
  });
}

Deno.test("an overdue part is taken once the money is there", async () => {
  const { buyer, order } = await layBy(90_000, 2);
  await daysPass(order, 8);
  await buyer.fund(40_000);
  await daysPass(order, 0.05);
  assert.deepEqual([(await read(buyer, order)).status, await buyer.balance()], ["PLACED", 0]);
});

Deno.test("the timer, an early payment and a cancellation at once take no part twice, and refund all", async () => {
  for (const _ of Array(8)) {
    const { buyer, order } = await layBy(12_000, 4);
    await turnClock(order, 7);
    const job = () => app.sql`select orders.take_installments()`;
    const [, , cancelled] = await Promise.all([
      job(),
      payEarly(buyer, order),
      step(buyer, order, "cancel"),
      job(),
    ]);
    await daysPass(order, 30);
    assert.deepEqual([ok(cancelled).status, await buyer.balance()], ["CANCELLED", 50_000]);
  }
  assert.deepEqual([await app.breaches(), [...await app.sql`select message from books.findings`]], [[], []]);
});

Deno.test("an admin can refund what has been paid of an order, which stops no other plan, and cannot release it", async () => {
  const [admin, { buyer, order }, other] = [await app.admin(), await layBy(), await layBy()];
  const resolve = (outcome, more) =>
    admin.post(`/admin/orders/${order.orderId}/resolve`, { outcome, note: "Asked", ...more });
  refusedAs(await resolve("RELEASED"), 400, "ORDER_STATUS_CONFLICT");
  refusedAs(await resolve("SPLIT", { buyerAmount: 1 }), 400, "ORDER_STATUS_CONFLICT");
  await app.settings({ approvalThreshold: 3334 });
  assert.equal((await resolve("REFUNDED")).status, 202);
  await app.settings({ approvalThreshold: 3335 });
  ok(await resolve("REFUNDED"));
  assert.equal(await buyer.balance(), 50_000);

  await daysPass(other.order, 7);
  assert.equal(parts(await read(other.buyer, other.order)), "PAID PAID PENDING");
});

Deno.test("a plan has 2 to 24 parts of a shilling or more, from a wallet", async () => {
  const [seller, buyer] = [await app.user(), await app.funded()];
  const plan = (count, fields) => offer(seller, { installments: { count, intervalSeconds: 1 }, ...fields });
  for (const count of [1, 25]) invalid(await plan(count), "installments.count");
  for (const fields of [{ price: 2.99 }, { group: { seats: 2 } }, { paymentMethods: ["CASH_ON_DELIVERY"] }]) {
    invalid(await plan(3, fields), "installments");
  }
  refusedAs(await pay(buyer, ok(await plan(3)), "CASH_ON_DELIVERY"), 400, "PAYMENT_METHOD_NOT_ACCEPTED");
});

Deno.test("for any amount, count and order of events, parts and refunds add up to the cent", async () => {
  const [buyer, seller] = [await app.funded(5_000_000), await app.user()];
  const cents = (amount) => Math.round(amount * 100);
  const plans = fc.tuple(
    fc.integer({ min: 2400, max: 9_000_000 }),
    fc.integer({ min: 2, max: 24 }),
    fc.array(fc.constantFrom("early", "week", "month"), { maxLength: 6 }),
  );
  for (const [price, count, events] of await fc.sample(plans, { seed: 16, numRuns: 25 })) {
    const order = ok(
      await pay(
        buyer,
        ok(await offer(seller, { price: price / 100, installments: { count, intervalSeconds: WEEK } })),
      ),
    );
    const [first, ...later] = order.installments.map(({ amount }) => cents(amount));
    assert(
      later.every((part) => part === later[0] && part % 100 === 0) && first >= later[0] &&
        first < later[0] + count * 100,
    );
    assert.equal(first + later[0] * (count - 1), price);

    for (const event of events) {
      await (event === "early" ? payEarly(buyer, order) : daysPass(order, event === "week" ? 7 : 30));
    }
    const { installments, paidAmount, status } = await read(buyer, order);
    const paid = installments.filter((part) => part.status === "PAID").reduce(
      (sum, part) => sum + cents(part.amount),
      0,
    );
    assert.deepEqual([cents(paidAmount), cents(await buyer.balance()), status === "PLACED"], [
      paid,
      5e8 - paid,
      paid === price,
    ]);
    assert.equal(cents(ok(await step(buyer, order, "cancel")).refundedAmount), paid);
  }
  assert.deepEqual([await buyer.balance(), await app.breaches()], [5_000_000, []]);
});

Deno.test("parts count against the daily limit until their order is undone", async () => {
  await app.settings({ dailySpendLimit: 10_000 });
  const { buyer, seller, order } = await layBy();
  const checkout = ok(await offer(seller, { price: 10_000 }));
  refusedAs(await pay(buyer, checkout), 400, "DAILY_LIMIT_EXCEEDED");
  ok(await step(buyer, order, "cancel"));
  ok(await pay(buyer, checkout));
});
