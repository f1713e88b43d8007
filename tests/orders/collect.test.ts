import { useApp } from "../support/app.ts";
import { assert, atOnce, has, ok, refusedAs } from "../support/assert.ts";
import { eventsAbout } from "../support/events.ts";
import { collect, historyOf, offer, pay } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";
import { freeze } from "../support/wallets.ts";

const app = useApp();

async function enterPin(buyer, topUp) {
  await app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`);
  return await buyer.topUpStatus(topUp);
}

async function market(fields) {
  const [buyer, seller] = [await app.user(), await app.user()];
  return { buyer, seller, checkout: ok(await offer(seller, fields)) };
}

Deno.test("the PIN credits the wallet and places the order, once for its key", async () => {
  const { buyer, checkout } = await market({ price: 20_000.25 });
  const again = (fields) => collect(buyer, checkout, { idempotencyKey: "k", ...fields });
  const [topUp] = (await atOnce(3, () => again())).map((reply) => ok(reply));
  assert.deepEqual([topUp.amount, topUp.orderId, app.gateway.sentTo("wallet-payment").length], [
    20_001,
    null,
    1,
  ]);
  refusedAs(await again({ useBalance: true }), 400, "IDEMPOTENCY_KEY_REUSED");

  const { orderId, status } = await enterPin(buyer, topUp);
  has(ok(await buyer.get(`/orders/${orderId}`)), {
    status: "PLACED",
    buyerId: buyer.id,
    paymentMethod: "WALLET",
  });
  assert.deepEqual([status, await historyOf(buyer)], ["COMPLETED", [["WALLET_TOPUP", 20_001], [
    "PURCHASE",
    -20_000.25,
  ]]]);
  assert.equal(ok(await again()).orderId, orderId);
  refusedAs(await collect(buyer, checkout), 400, "ALREADY_ORDERED");
  assert.deepEqual([await eventsAbout(app, orderId), await app.breaches()], [[
    "order.placed",
    "topup.completed",
  ], []]);
  assert.deepEqual(ok(await buyer.get("/collection")).content, [await buyer.topUpStatus(topUp)]);
});

Deno.test("with the balance, only the shortfall is collected, and never less than the smallest top-up", async () => {
  const [buyer, seller] = [await app.funded(50_000), await app.user()];
  const start = async (price) => collect(buyer, ok(await offer(seller, { price })), { useBalance: true });
  refusedAs(await start(50_000), 400, "NOTHING_TO_COLLECT");
  assert.equal(ok(await start(50_010)).amount, 1000);
  const topUp = ok(await start(57_000));
  assert.deepEqual([topUp.amount, Boolean((await enterPin(buyer, topUp)).orderId), await buyer.balance()], [
    7000,
    true,
    0,
  ]);
  assert.deepEqual(ok(await seller.get("/checkouts")).content.map(({ status }) => status), [
    "PAID",
    "OPEN",
    "OPEN",
  ]);
  assert.equal(ok(await buyer.get("/checkouts")).totalElements, 0);
});

for (
  const [code, meanwhile] of Object.entries({
    CHECKOUT_NOT_OPEN: ({ seller, checkout }) => seller.post(`/checkouts/${checkout.checkoutId}/cancel`),
    DAILY_LIMIT_EXCEEDED: () => app.settings({ dailySpendLimit: 19_999 }),
    WALLET_INACTIVE: ({ buyer }) => freeze(buyer),
    SELLER_UNAVAILABLE: ({ seller }) => freeze(seller),
  })
) {
  Deno.test(`${code} is refused before any prompt, and after one leaves the money in the wallet`, async () => {
    const { buyer, seller, checkout } = await market();
    const topUp = ok(await collect(buyer, checkout));
    await meanwhile({ buyer, seller, checkout });
    refusedAs(await collect(buyer, checkout), 400, code);

    const status = await enterPin(buyer, topUp);
    has(status, { status: "COMPLETED", orderId: null, orderFailure: code });
    assert.match(status.failureReason, /^The money is in the wallet, but/);
    assert.equal(await buyer.balance(), 20_000);
    assert.match((await app.textsTo(buyer))[0], /could not be made\. The money is in your wallet/);
  });
}

Deno.test("of buyers who collect for one checkout at once, one gets it and the others keep their money", async () => {
  const { checkout } = await market();
  const buyers = await atOnce(5, () => app.user());
  const topUps = await atOnce(5, async (n) => ok(await collect(buyers[n], checkout)));
  const statuses = await atOnce(5, (n) => enterPin(buyers[n], topUps[n]));
  assert.deepEqual(statuses.map(({ orderFailure }) => orderFailure).sort(), [
    ...Array(4).fill("CHECKOUT_NOT_OPEN"),
    null,
  ]);
  assert.deepEqual((await atOnce(5, (n) => buyers[n].balance())).sort(), [0, 20_000, 20_000, 20_000, 20_000]);
});

Deno.test("a buyer whose two prompts are both paid, while they also pay from the wallet, buys once", async () => {
  const [buyer, { checkout }] = [await app.funded(20_000), await market({ group: { seats: 5 } })];
  const topUps = [ok(await collect(buyer, checkout)), ok(await collect(buyer, checkout))];
  await Promise.all([...topUps.map((topUp) => enterPin(buyer, topUp)), pay(buyer, checkout).then(ok)]);
  assert.equal(await buyer.balance(), 40_000);
});

Deno.test("a checkout does not expire under an open prompt, takes no new one, and expires when that has", async () => {
  for (const isPaid of [true, false]) {
    const { buyer, checkout } = await market();
    const topUp = ok(await collect(buyer, checkout));
    const statusAfterJob =
      async () => (await app.runJob("expire-checkouts"),
        ok(await buyer.get(`/checkouts/${checkout.checkoutId}`)).status);
    await app.sql`update orders.checkouts set expires_at = now() where id = ${checkout.checkoutId}`;
    assert.equal(await statusAfterJob(), "OPEN");
    refusedAs(await collect(await app.user(), checkout), 400, "CHECKOUT_NOT_OPEN");

    if (!isPaid) {
      await app
        .sql`update collection.requests set expires_at = now() where id = ${topUp.collectionRequestId}`;
    }
    assert.equal(await statusAfterJob(), isPaid ? "OPEN" : "EXPIRED");
    assert.equal(Boolean((await enterPin(buyer, topUp)).orderId), isPaid);
  }
});

Deno.test("a short payment is not made up from the balance, and its seller may not credit it", async () => {
  const [buyer, seller, admin] = [await app.funded(), await app.admin(), await app.admin()];
  const topUp = ok(await collect(buyer, ok(await offer(seller)), { msisdn: NUMBERS.wrongAmount }));
  const resolve = (by) =>
    by.post(`/admin/collections/${topUp.collectionRequestId}/resolve`, { amount: 10_000, note: "Half" });
  refusedAs(await resolve(seller), 403, "OWN_ACCOUNT");
  has(ok(await resolve(admin)), { orderId: null, orderFailure: "INSUFFICIENT_BALANCE" });
  assert.equal(await buyer.balance(), 60_000);
});

Deno.test("the balance is used only while the sign-in that agreed to it lasts, and the buyer is told", async () => {
  for (const isSignedOut of [false, true]) {
    const { buyer, checkout } = await market({ price: 51_000 });
    await buyer.fund(50_000);
    const other = await app.signInAgain(buyer);
    const topUp = ok(await collect(other, checkout, { useBalance: true }));
    if (isSignedOut) assert.ifError((await app.supabase().auth.admin.signOut(other.token, "local")).error);
    const { orderFailure } = await enterPin(buyer, topUp);
    assert.deepEqual(
      [orderFailure, await buyer.balance()],
      isSignedOut ? ["TOKEN_INVALID", 51_000] : [null, 0],
    );
    assert.match((await app.textsTo(buyer))[0], isSignedOut ? /could not be made/ : /your order is made/);
  }
});

Deno.test("past its time only an open prompt can pay a checkout, and a second prompt's money is explained", async () => {
  const { buyer, checkout } = await market();
  const prompts = [ok(await collect(buyer, checkout)), ok(await collect(buyer, checkout))];
  await app.sql`update orders.checkouts set expires_at = now() where id = ${checkout.checkoutId}`;
  refusedAs(await pay(await app.user(), checkout, "CASH_ON_DELIVERY"), 400, "CHECKOUT_NOT_OPEN");
  assert((await enterPin(buyer, prompts[0])).orderId);
  assert.equal((await enterPin(buyer, prompts[1])).orderFailure, "ALREADY_ORDERED");
  assert.match((await app.textsTo(buyer))[0], /^You had already paid/);
});
