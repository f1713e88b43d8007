import { useApp } from "../support/app.ts";
import { assert, has, invalid, ok, refused, refusedAs } from "../support/assert.ts";
import { offer, pay, purchase, step } from "../support/market.ts";

const app = useApp();

Deno.test("a completed purchase still counts against the spend limit", async () => {
  await app.settings({ dailySpendLimit: 25_000 });
  const { buyer, seller } = await purchase(app, { steps: ["ship", "confirm-delivery"] });
  refused(await pay(buyer, ok(await offer(seller, { price: 5001 }))), 400, /5000 TZS of it is left/);
  ok(await pay(buyer, ok(await offer(seller, { price: 5000 }))));
});

Deno.test("a seller's refunds after release count against the spend limit, with their purchases", async () => {
  const { buyer, seller, order } = await purchase(app, { steps: ["ship", "confirm-delivery"] });
  await seller.fund(10_000);
  await app.settings({ dailySpendLimit: 18_999 });
  refusedAs(await step(seller, order, "refund"), 400, "DAILY_LIMIT_EXCEEDED");
  await app.settings({ dailySpendLimit: 19_500 });
  ok(await step(seller, order, "refund"));
  refused(await pay(seller, ok(await offer(buyer, { price: 501 }))), 400, /500 TZS of it is left/);
});

Deno.test("paying again after an order was undone is refused, not reported as placed", async () => {
  for (const group of [{ seats: 2 }, undefined]) {
    const { buyer, order } = await purchase(app, { group, steps: ["cancel"] });
    refusedAs(await pay(buyer, order), 400, "ORDER_ALREADY_ENDED");
    assert.equal(await buyer.balance(), 50_000);
  }
});

Deno.test("a checkout that was taken for cash is ORDERED to everyone, and never PAID", async () => {
  const [buyer, seller, stranger] = [await app.user(), await app.user(), await app.user()];
  const order = ok(await pay(buyer, ok(await offer(seller)), "CASH_ON_DELIVERY"));
  ok(await step(buyer, order, "cancel"));
  for (const reader of [buyer, seller, stranger]) {
    assert.equal(ok(await reader.get(`/checkouts/${order.checkoutId}`)).status, "ORDERED");
  }
});

Deno.test("a seller can limit the ways to pay", async () => {
  const [buyer, seller] = [await app.funded(), await app.user()];
  has(ok(await offer(seller)), { paymentMethods: ["WALLET", "CASH_ON_DELIVERY"] });
  const checkout = ok(await offer(seller, { paymentMethods: ["wallet", "WALLET"], idempotencyKey: "one" }));
  has(checkout, { paymentMethods: ["WALLET"] });
  refusedAs(await pay(buyer, checkout, "CASH_ON_DELIVERY"), 400, "PAYMENT_METHOD_NOT_ACCEPTED");
  ok(await pay(buyer, checkout));

  refusedAs(await offer(seller, { idempotencyKey: "one" }), 400, "IDEMPOTENCY_KEY_REUSED");
  invalid(await offer(seller, { paymentMethods: [] }), "paymentMethods");
  invalid(
    await offer(seller, { paymentMethods: ["CASH_ON_DELIVERY"], group: { seats: 2 } }),
    "paymentMethods",
  );
});
