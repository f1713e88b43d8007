/** Each rule of a checkout and an order at its very edge, and with other people's beside it. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, invalid, ok, refused, refusedAs } from "../support/assert.ts";
import { backdate } from "../support/clock.ts";
import { eventsAbout } from "../support/events.ts";
import { isFree, waitsForRow } from "../support/locks.ts";
import { collect, offer, pay, purchase, refund, SOLD, statusOf, step } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

const WEEKLY = { count: 2, intervalSeconds: 604_800 };
const checkoutOf = async (user, { checkoutId }) => ok(await user.get(`/checkouts/${checkoutId}`));

Deno.test("the spending limit can be used to the cent, and counts only one's own standing purchases of the last 24 hours", async () => {
  const { seller } = await purchase(app, { installments: WEEKLY });
  await purchase(app);
  await app.settings({ dailySpendLimit: 10_000 });
  const buyer = await app.funded();
  const buy = async (price, fields, method) =>
    pay(buyer, ok(await offer(seller, { price, ...fields })), method);
  const boughtAgo = ({ orderId: id }, interval) =>
    backdate(app, "orders.orders", "created_at", interval, { id });

  ok(await step(buyer, ok(await buy(10_000)), "cancel"));
  await boughtAgo(ok(await buy(10_000)), "25 hours");
  ok(await buy(9000, {}, "CASH_ON_DELIVERY"));
  await boughtAgo(ok(await buy(3000)), "23 hours");
  const plan = ok(await buy(4000, { installments: WEEKLY }));
  refused(await buy(5000.01), 400, /5000 TZS of it is left/);

  const [{ id: account_id }] = await app.sql`select id from ledger.accounts where owner_id = ${buyer.id}`;
  const partAgo = (interval) =>
    backdate(app, "ledger.entries", "created_at", interval, { account_id, type: "INSTALLMENT_PAYMENT" });
  await partAgo("23 hours");
  refusedAs(await buy(5000.01), 400, "DAILY_LIMIT_EXCEEDED");
  await partAgo("25 hours");
  ok(await buy(7000));

  // A part that no longer counts makes no room by coming back.
  await backdate(app, "orders.installments", "paid_at", "25 hours", { order_id: plan.orderId, number: 1 });
  ok(await step(buyer, plan, "cancel"));
  refusedAs(await buy(0.01), 400, "DAILY_LIMIT_EXCEEDED");
});

Deno.test("a checkout for one buyer is no group, and a plan may be a shilling a part", async () => {
  const [seller, buyer] = [await app.user(), await app.funded()];
  invalid(await offer(seller, { buyerId: buyer.id, group: { seats: 2 } }), "buyerId", /group/);
  ok(await offer(seller, { buyerId: buyer.id, group: { seats: 1 } }));
  has(ok(await offer(seller, { paymentMethods: ["CASH_ON_DELIVERY"] })), {
    paymentMethods: ["CASH_ON_DELIVERY"],
  });
  has(ok(await offer(seller, { group: { seats: 2 }, paymentMethods: ["WALLET"] })), {
    paymentMethods: ["WALLET"],
  });
  const order = ok(
    await pay(buyer, ok(await offer(seller, { price: 2, installments: WEEKLY, paymentMethods: ["WALLET"] }))),
  );
  assert.deepEqual(order.installments.map(({ amount }) => amount), [1, 1]);
  assert.equal(await statusOf(buyer, order), "AWAITING_INSTALLMENTS");
});

Deno.test("a key is its maker's own, a backend is no seller, and only an admin's checkout is audited", async () => {
  const [seller, admin, backend] = [await app.user(), await app.admin(), await app.admin("PLATFORM_BACKEND")];
  invalid(await offer(backend), "sellerId");
  invalid(await offer(admin, { sellerId: backend.id }), "sellerId");
  refusedAs(await offer(admin, { sellerId: seller.id, buyerId: admin.id }), 403, "OWN_ACCOUNT");
  const ids = [];
  for (const maker of [seller, backend, admin]) {
    ids.push(ok(await offer(maker, { sellerId: seller.id, idempotencyKey: "k" })).checkoutId);
  }
  const audited = ok(await admin.get("/admin/audit-log")).content.map(({ subjectId }) => subjectId);
  assert.deepEqual([new Set(ids).size, ids.map((id) => audited.includes(id))], [3, [false, false, true]]);
});

Deno.test("someone who has signed out can neither offer, withdraw an offer, nor touch an order", async () => {
  const { seller, order } = await purchase(app);
  const checkout = ok(await offer(seller));
  await app.supabase().auth.admin.signOut(seller.token);
  for (
    const reply of [
      await offer(seller),
      await seller.post(`/checkouts/${checkout.checkoutId}/cancel`),
      await step(seller, order, "cancel"),
    ]
  ) {
    assert.equal(reply.status, 401, reply.text);
  }
});

Deno.test("a paid checkout stays paid, past its time and beside a cash order", async () => {
  await purchase(app, { paymentMethod: "CASH_ON_DELIVERY" });
  const { seller, order } = await purchase(app);
  const open = ok(await offer(seller));
  refusedAs(await seller.post(`/checkouts/${order.checkoutId}/cancel`), 400, "CHECKOUT_NOT_OPEN");
  await backdate(app, "orders.checkouts", "expires_at", "1 second", { id: order.checkoutId });
  await app.runJob("expire-checkouts");
  assert.deepEqual([(await checkoutOf(seller, order)).status, (await checkoutOf(seller, open)).status], [
    "PAID",
    "OPEN",
  ]);
});

Deno.test("filling, leaving or withdrawing one group changes no other", async () => {
  const pair = { group: { seats: 2 } };
  const [other, filled, withdrawn] = [
    await purchase(app, pair),
    await purchase(app, pair),
    await purchase(app, pair),
  ];
  assert.deepEqual(await eventsAbout(app, filled.order.orderId), []);
  const leaver = await purchase(app, { ...pair, steps: ["cancel"] });
  for (const buyer of [other.buyer, withdrawn.buyer]) ok(await pay(buyer, leaver.order));
  assert.equal(await statusOf(leaver.buyer, leaver.order), "CANCELLED");

  ok(await pay(leaver.buyer, filled.order));
  assert.deepEqual(await eventsAbout(app, filled.order.orderId), ["order.placed"]);
  ok(await step(filled.buyer, filled.order, "cancel"));
  ok(await withdrawn.seller.post(`/checkouts/${withdrawn.order.checkoutId}/cancel`));
  await app.runJob("end-stranded-orders");
  assert.deepEqual([await statusOf(other.buyer, other.order), await withdrawn.buyer.balance()], [
    "AWAITING_GROUP",
    30_000,
  ]);
  has(await checkoutOf(other.seller, other.order), { status: "OPEN", group: { seats: 2, seatsTaken: 1 } });
  has(await checkoutOf(filled.seller, filled.order), { status: "PAID", group: { seats: 2, seatsTaken: 2 } });
});

Deno.test("a cancellation and a ruling take the checkout before the order, so neither can deadlock with the last seat", async () => {
  const admin = await app.admin();
  for (
    const end of [
      ({ buyer, order }) => step(buyer, order, "cancel"),
      ({ order }) =>
        admin.post(`/admin/orders/${order.orderId}/resolve`, { outcome: "REFUNDED", note: "Asked" }),
    ]
  ) {
    const sale = await purchase(app, { group: { seats: 2 } });
    const { checkoutId, orderId } = sale.order;
    const isOrderFree = () => isFree(app, "orders.orders", orderId);
    assert(
      await waitsForRow(app, "orders.checkouts", { id: checkoutId }, () => end(sale).then(ok), isOrderFree),
    );
  }
});

Deno.test("a refund's key is its seller's own, and cash is refunded whole", async () => {
  for (const _ of [1, 2]) {
    const { seller, order, balances } = await purchase(app, SOLD);
    for (const key of ["k", "l"]) ok(await refund(seller, order, 1000, key));
    assert.deepEqual(await balances(), [32_000, 17_100]);
  }
  const cash = await purchase(app, { ...SOLD, paymentMethod: "CASH_ON_DELIVERY" });
  has(ok(await refund(cash.seller, cash.order, 20_000)), { status: "REFUNDED" });
});

Deno.test("a dispute and its answer are their own order's, a repeated answer emits no event, and cash cannot be split", async () => {
  const other = await purchase(app, { steps: ["ship"] });
  const { seller, order } = await purchase(app, {
    steps: ["ship", "dispute"],
    paymentMethod: "CASH_ON_DELIVERY",
  });
  for (const _ of [1, 2]) {
    ok(await seller.post(`/orders/${order.orderId}/answer-dispute`, { answer: "It was sent" }));
  }
  assert.deepEqual(await eventsAbout(app, order.orderId), [
    "order.placed",
    "order.shipped",
    "order.disputed",
    "order.dispute_answered",
  ]);
  const admin = await app.admin();
  has(ok(await admin.get(`/admin/orders/${other.order.orderId}`)), {
    disputeReason: null,
    disputeAnswer: null,
  });

  const resolve = (fields) =>
    admin.post(`/admin/orders/${order.orderId}/resolve`, { note: "Seen", ...fields });
  invalid(await resolve({ outcome: "SPLIT", buyerAmount: 1 }), "outcome");
  await app.settings({ approvalThreshold: 1 });
  has(ok(await resolve({ outcome: "RELEASED" })), { status: "COMPLETED" });
});

Deno.test("an admin has a part in a wallet only while their money is held with it", async () => {
  const [admin, { seller }] = [await app.admin("STAFF_ADMIN"), await purchase(app)];
  await admin.fund(50_000);
  ok(await step(admin, ok(await pay(admin, ok(await offer(seller)))), "cancel"));
  ok(await pay(admin, ok(await offer(await app.user()))));
  ok(await admin.put(`/wallet/${(await walletOf(seller)).walletId}/deactivate?reason=Fraud`));
});

Deno.test("a prompt is sent for a shortfall of a cent, and for a buyer with other orders", async () => {
  const { buyer, seller } = await purchase(app);
  const checkout = ok(await offer(seller, { price: 30_000.01 }));
  const topUp = ok(await collect(buyer, checkout, { useBalance: true, msisdn: NUMBERS.success }));
  assert.deepEqual([topUp.amount, Boolean(topUp.orderId), await buyer.balance()], [1000, true, 999.99]);
});

Deno.test("only its own open prompt keeps a checkout from expiring", async () => {
  const [buyer, seller] = [await app.user(), await app.user()];
  const [prompted, refusedOne] = [ok(await offer(seller)), ok(await offer(seller))];
  ok(await collect(buyer, prompted));
  await collect(buyer, refusedOne, { msisdn: NUMBERS.refusal });
  await backdate(app, "orders.checkouts", "expires_at", "1 second", { seller_id: seller.id });
  assert.deepEqual(
    [(await checkoutOf(buyer, prompted)).status, (await checkoutOf(buyer, refusedOne)).status],
    ["OPEN", "EXPIRED"],
  );
});

Deno.test("a prompt that is paid after its buyer was banned, or had bought already, buys nothing", async () => {
  const checkout = ok(await offer(await app.user(), { group: { seats: 5 } }));
  for (
    const [failure, meanwhile] of Object.entries({
      WALLET_INACTIVE: ({ id }) => app.sql`update auth.users set banned_until = 'infinity' where id = ${id}`,
      ALREADY_ORDERED: async (buyer) => ok(await pay(buyer, checkout)),
    })
  ) {
    const buyer = await app.funded();
    const topUp = ok(await collect(buyer, checkout));
    await meanwhile(buyer);
    await app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`);
    has(await buyer.topUpStatus(topUp), { orderId: null, orderFailure: failure });
  }
});

Deno.test("a prompt that pays the whole price needs no balance, so it buys even after a sign-out", async () => {
  const buyer = await app.user();
  const topUp = ok(await collect(buyer, ok(await offer(await app.user()))));
  await app.supabase().auth.admin.signOut(buyer.token);
  await app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`);
  has(await (await app.signInAgain(buyer)).topUpStatus(topUp), { status: "COMPLETED", orderFailure: null });
});
