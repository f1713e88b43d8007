import * as fc from "fast-check";
import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs, tally } from "../support/assert.ts";
import { eventsAbout } from "../support/events.ts";
import { historyOf, offer, pay, purchase, refund, SOLD, step } from "../support/market.ts";
import { freeze } from "../support/wallets.ts";

const app = useApp();

const split = (admin, { orderId }, buyerAmount) =>
  admin.post(`/admin/orders/${orderId}/resolve`, { outcome: "SPLIT", buyerAmount, note: "Half broken" });

Deno.test("a part is refunded once for its key with its share of the fee, and the rest without an amount", async () => {
  const { buyer, seller, order, balances } = await purchase(app, SOLD);
  for (const reply of await atOnce(3, () => refund(seller, order, 5000, "k"))) {
    has(ok(reply), { status: "COMPLETED", refundedAmount: 5000 });
  }
  assert.deepEqual(await balances(), [35_000, 14_250]);
  assert((await app.textsTo(buyer)).some((text) => text.startsWith("5,000 TZS has been refunded")));
  refusedAs(await refund(seller, order, 1, "k"), 400, "IDEMPOTENCY_KEY_REUSED");
  refusedAs(await refund(seller, order, 15_000.01), 400, "REFUND_TOO_LARGE");
  invalid(await refund(seller, order, 1, null), "idempotencyKey");
  refusedAs(await refund(buyer, order, 1), 403, "WRONG_PARTY");

  has(ok(await step(seller, order, "refund")), { status: "REFUNDED", refundedAmount: 20_000 });
  assert.deepEqual([await balances(), await app.breaches()], [[50_000, 0], []]);
  assert.deepEqual((await eventsAbout(app, order.orderId)).slice(-2), [
    "order.partially_refunded",
    "order.refunded",
  ]);
});

Deno.test("refunds are listed and posted in their order, each with its share of the fee to the nearest cent", async () => {
  const { seller, order } = await purchase(app, SOLD);
  // The fee's shares of the running total are 0.0045, 0.005 and 5.005.
  for (const amount of [0.09, 0.01, 100]) ok(await refund(seller, order, amount));
  const { refunds, postings } = ok(await (await app.admin()).get(`/admin/orders/${order.orderId}`));
  assert.deepEqual(refunds.map(({ amount, fee }) => [amount, fee]), [[0.09, 0], [0.01, 0.01], [100, 5]]);
  assert.deepEqual(
    postings.slice(2).map(({ cause }) => cause),
    [1, 2, 3].map((number) => `escrow-returned:${number}`),
  );
});

Deno.test("refunds at once never come to more than the order", async () => {
  const { seller, order, balances } = await purchase(app, SOLD);
  await seller.fund(100_000);
  assert.deepEqual(tally(await atOnce(6, () => refund(seller, order, 6000))), { OK: 3, REFUND_TOO_LARGE: 3 });
  assert.deepEqual(await balances(), [48_000, 101_900]);
});

Deno.test("a part needs the seller's funds, an active wallet and room in the daily limit, and cash has no parts", async () => {
  const { seller, order } = await purchase(app, SOLD);
  await app.settings({ dailySpendLimit: 949 });
  refusedAs(await refund(seller, order, 1000), 400, "DAILY_LIMIT_EXCEEDED");
  ok(await seller.post("/wallet/withdraw", { amount: 18_900 }));
  refusedAs(await refund(seller, order, 200), 400, "INSUFFICIENT_BALANCE");
  await freeze(seller);
  refusedAs(await refund(seller, order, 1), 400, "WALLET_INACTIVE");
  assert.deepEqual(ok(await seller.get(`/orders/${order.orderId}`)).refunds, []);

  const cash = await purchase(app, { ...SOLD, paymentMethod: "CASH_ON_DELIVERY" });
  invalid(await refund(cash.seller, cash.order, 1), "amount");
});

Deno.test("the seller answers a dispute, and an admin splits it", async () => {
  const [admin, { buyer, seller, order, balances }] = [
    await app.admin(),
    await purchase(app, { steps: ["ship", "dispute"] }),
  ];
  const answer = (user) =>
    user.post(`/orders/${order.orderId}/answer-dispute`, { answer: "One of two was sound" });
  refusedAs(await answer(buyer), 403, "WRONG_PARTY");
  ok(await answer(seller));
  assert.equal(ok(await admin.get(`/admin/orders/${order.orderId}`)).disputeAnswer, "One of two was sound");
  for (const amount of [undefined, 20_000]) invalid(await split(admin, order, amount), "buyerAmount");

  has(ok(await split(admin, order, 8000)), { status: "COMPLETED", refundedAmount: 8000 });
  assert.deepEqual([await balances(), (await historyOf(buyer)).at(-1), await app.breaches()], [
    [38_000, 11_400],
    ["ESCROW_REFUND", 8000],
    [],
  ]);
  has(ok(await seller.get("/transaction-history")).content[0], {
    type: "SALE",
    amount: 11_400,
    platformFee: 600,
  });
  assert((await app.textsTo(seller)).some((text) => text.startsWith("11,400 TZS is now in your wallet")));
  refusedAs(await answer(seller), 400, "ORDER_STATUS_CONFLICT");
});

Deno.test("for any amount, fee, split and run of refunds, every cent goes back to where it came from", async () => {
  const [admin, buyer, seller] = [await app.admin(), await app.funded(5_000_000), await app.user()];
  const cents = (amount) => Math.round(amount * 100);
  const sales = fc.tuple(
    fc.oneof(fc.integer({ min: 2, max: 30 }), fc.integer({ min: 2, max: 20_000_000 })),
    fc.constantFrom(0, 0.01, 5, 33.33, 100),
    fc.boolean(),
    fc.array(fc.integer({ min: 1, max: 99 }), { minLength: 1, maxLength: 5 }),
  );
  const revenue = async () => (await app.systemBalances()).PLATFORM_REVENUE;
  const before = await revenue();
  for (
    const [price, escrowFeePercent, isSplit, percents] of await fc.sample(sales, { seed: 16, numRuns: 30 })
  ) {
    await app.settings({ escrowFeePercent });
    const order = ok(await pay(buyer, ok(await offer(seller, { price: price / 100 }))));
    ok(await step(seller, order, "ship"));
    ok(await step(buyer, order, isSplit ? "dispute" : "confirm-delivery"));

    let left = price;
    for (const [index, percent] of percents.entries()) {
      const part = Math.ceil((left - 1) * percent / 100);
      if (part === 0) break;
      ok(
        await (isSplit && index === 0 ? split(admin, order, part / 100) : refund(seller, order, part / 100)),
      );
      left -= part;
      assert.equal(cents(await buyer.balance()), 5e8 - left);
      assert(
        Math.abs(cents(await revenue() - before) - cents(order.platformFee) * left / price) <= 0.5 + 1e-6,
      );
    }
    assert.equal(ok(await refund(seller, order, left / 100)).status, "REFUNDED");
    assert.deepEqual([await buyer.balance(), await seller.balance(), await revenue()], [
      5_000_000,
      0,
      before,
    ]);
  }
  assert.deepEqual(await app.breaches(), []);
});

Deno.test("an amount that is not a number refunds nothing", async () => {
  const { seller, order, balances } = await purchase(app, SOLD);
  invalid(await refund(seller, order, NaN), "amount");
  assert.deepEqual(await balances(), [30_000, 19_000]);
});
