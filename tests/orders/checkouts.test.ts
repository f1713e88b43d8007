import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, tally } from "../support/assert.ts";
import { historyOf, offer, pay, purchase, statusOf, step } from "../support/market.ts";
import { newKey } from "../support/user.ts";

const app = useApp();
const expire = ({ checkoutId }) =>
  app.sql`update orders.checkouts set expires_at = now() where id = ${checkoutId}`;
const crowd = (size) => atOnce(size, () => app.funded());

Deno.test("a checkout adds up its items, and one key makes one", async () => {
  const seller = await app.user();
  const fields = {
    items: [{ name: "Chai", quantity: 3, unitPrice: 0.1 }, {
      name: "Kanga",
      quantity: "2",
      unitPrice: "1,000.35",
    }],
    idempotencyKey: newKey(),
  };
  const replies = await atOnce(10, () => offer(seller, fields));
  for (const reply of replies) {
    has(ok(reply), { checkoutId: ok(replies[0]).checkoutId, amount: 2001, status: "OPEN" });
  }
  assert.equal((await offer(seller, { ...fields, group: { seats: 2 } })).body.code, "IDEMPOTENCY_KEY_REUSED");

  invalid(await offer(seller, { items: [] }), "items");
  invalid(await offer(seller, { items: [{ name: "Chai", quantity: 0, unitPrice: 1 }] }), "items.0.quantity");
  for (const buyerId of [seller.id, newKey()]) invalid(await offer(seller, { buyerId }), "buyerId");
  assert.equal(
    (await offer(seller, { items: [{ name: "Moon", quantity: 1e6, unitPrice: 1e12 }] })).body.code,
    "AMOUNT_TOO_LARGE",
  );
});

Deno.test("only a super admin makes a checkout for someone else", async () => {
  const seller = await app.user();
  for (const other of [await app.user(), await app.admin("STAFF_ADMIN")]) {
    assert.equal((await offer(other, { sellerId: seller.id })).status, 403);
  }
  const admin = await app.admin();
  const { checkoutId } = ok(await offer(admin, { sellerId: seller.id, buyerId: (await app.user()).id }));
  assert.equal(ok(await admin.get(`/checkouts/${checkoutId}`)).sellerId, seller.id);
});

Deno.test("a checkout for one buyer is hidden from everyone else", async () => {
  const [seller, buyer, stranger] = [await app.user(), ...await crowd(2)];
  const checkout = ok(await offer(seller, { buyerId: buyer.id }));
  const path = `/checkouts/${checkout.checkoutId}`;
  for (
    const reply of [
      await stranger.get(path),
      await pay(stranger, checkout),
      await stranger.post(`${path}/cancel`),
    ]
  ) {
    refused(reply, 404, "Checkout not found");
  }
  ok(await buyer.get(path));
  refused(await buyer.post(`${path}/cancel`), 403, "Only the seller can do this.");
  refused(await pay(seller, checkout), 400, "You cannot pay your own checkout.");
});

Deno.test("a cancelled or expired checkout takes no money", async () => {
  const [seller, buyer] = [await app.user(), await app.funded()];
  const [cancelled, expired] = [ok(await offer(seller)), ok(await offer(seller))];
  assert.equal(ok(await seller.post(`/checkouts/${cancelled.checkoutId}/cancel`)).status, "CANCELLED");
  await expire(expired);
  refused(await pay(buyer, cancelled), 400, /it is cancelled/);
  refused(await pay(buyer, expired), 400, /it is expired/);
  assert.equal(await buyer.balance(), 50_000);
});

Deno.test("a short balance names the shortfall, and leaves the checkout open", async () => {
  const [seller, buyer] = [await app.user(), await app.funded()];
  const checkout = ok(await offer(seller, { price: 62_500.5 }));
  refused(await pay(buyer, checkout), 400, "Insufficient balance. You need 12500.5 TZS more.");
  await buyer.fund(20_000);
  ok(await pay(buyer, checkout));
});

Deno.test("twenty buyers racing for one checkout give one order, and paying again gives the same one", async () => {
  const [checkout, buyers] = [ok(await offer(await app.user())), await crowd(20)];
  const replies = await atOnce(20, (turn) => pay(buyers[turn], checkout));
  assert.deepEqual(tally(replies), { OK: 1, CHECKOUT_NOT_OPEN: 19 });

  const winner = replies.findIndex(({ status }) => status === 200);
  for (const again of await atOnce(5, () => pay(buyers[winner], checkout))) {
    assert.deepEqual(ok(again), ok(replies[winner]));
  }
  assert.equal(
    (await atOnce(20, (turn) => buyers[turn].balance())).reduce((sum, balance) => sum + balance),
    980_000,
  );
});

Deno.test("twenty buyers racing for five seats give five orders, all placed", async () => {
  const [seller, buyers] = [await app.user(), await crowd(20)];
  const checkout = ok(await offer(seller, { group: { seats: 5, expiresInSeconds: 600 } }));
  assert.deepEqual(tally(await atOnce(20, (turn) => pay(buyers[turn], checkout))), {
    OK: 5,
    CHECKOUT_NOT_OPEN: 15,
  });
  assert.deepEqual(
    ok(await seller.get("/orders?role=seller")).content.map(({ status }) => status),
    Array(5).fill("PLACED"),
  );
});

Deno.test("a group ships only when it is full, and a buyer who leaves frees a seat", async () => {
  const [seller, leaver, first, second] = [await app.user(), ...await crowd(3)];
  const checkout = ok(await offer(seller, { group: { seats: 2 } }));
  refused(await pay(leaver, checkout, "CASH_ON_DELIVERY"), 400, /must be paid from the wallet/);
  ok(await step(leaver, ok(await pay(leaver, checkout)), "cancel"));

  const order = ok(await pay(first, checkout));
  refused(await step(seller, order, "ship"), 400, "That cannot be done to an order that is AWAITING_GROUP.");
  assert.equal(ok(await pay(second, checkout)).status, "PLACED");
  ok(await step(seller, order, "ship"));
});

Deno.test("a group that runs out of time, or is withdrawn, refunds everyone once", async () => {
  for (const end of [expire, ({ checkoutId }, seller) => seller.post(`/checkouts/${checkoutId}/cancel`)]) {
    const [seller, ...buyers] = [await app.user(), ...await crowd(2)];
    const checkout = ok(await offer(seller, { group: { seats: 3 } }));
    const orders = await atOnce(2, async (turn) => ok(await pay(buyers[turn], checkout)));
    await end(checkout, seller);
    await atOnce(3, () => app.runJob("expire-checkouts"));
    for (const [turn, buyer] of buyers.entries()) {
      assert.equal(await statusOf(buyer, orders[turn]), "CANCELLED");
      assert.deepEqual((await historyOf(buyer)).slice(1), [["GROUP_PURCHASE", -20_000], [
        "GROUP_REFUND",
        20_000,
      ]]);
    }
  }
});

Deno.test("the largest group expires too, though it has more refunds than one run aims to make", async () => {
  const { buyer, order } = await purchase(app, { group: { seats: 1000 } });
  await app.sql`update orders.checkouts set seats_taken = 999 where id = ${order.checkoutId}`;
  await expire(order);
  await app.runJob("expire-checkouts");
  assert.deepEqual([await statusOf(buyer, order), await buyer.balance()], ["CANCELLED", 50_000]);
});

Deno.test("purchases that race stay within the daily limit", async () => {
  await app.settings({ dailySpendLimit: 2500 });
  const [seller, buyer] = [await app.user(), await app.funded()];
  const checkouts = await atOnce(6, async () => ok(await offer(seller, { price: 1000 })));
  assert.deepEqual(tally(await atOnce(6, (turn) => pay(buyer, checkouts[turn]))), {
    OK: 2,
    DAILY_LIMIT_EXCEEDED: 4,
  });
  ok(await pay(buyer, ok(await offer(seller)), "CASH_ON_DELIVERY"));
});

Deno.test("a deactivated wallet neither buys nor sells", async () => {
  const { buyer, seller } = await purchase(app);
  const [theirs, ours] = [ok(await offer(seller)), ok(await offer(buyer))];
  await app.sql`update wallet.wallets set deactivated_by = 'OWNER' where user_id = ${seller.id}`;
  for (const reply of [await offer(seller), await pay(seller, ours, "CASH_ON_DELIVERY")]) {
    refused(reply, 400, "This wallet is deactivated.");
  }
  refused(await pay(buyer, theirs), 400, /seller cannot take payments/);
});
