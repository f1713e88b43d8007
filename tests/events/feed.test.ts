import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs } from "../support/assert.ts";
import { emitSeal, eventsAbout, readFeed } from "../support/events.ts";
import { offer, pay, purchase, registerMerchant, step } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

Deno.test("each change is an event, whose data is the thing as its own route shows it", async () => {
  await app.settings({ payoutMaxPolls: 1 });
  const [admin, user] = [await app.admin(), await app.user()];
  let { next } = await readFeed(admin);
  async function assertNews(types, shown) {
    const feed = await readFeed(admin, next);
    next = feed.next;
    assert.deepEqual(feed.events.map(({ type }) => type), types);
    if (shown) assert.deepEqual(feed.events.at(-1).data, { ...shown, userId: user.id });
  }

  const topUp = ok(await user.startTopUp({ msisdn: NUMBERS.success, amount: 90_000 }));
  await assertNews(["topup.completed"], await user.topUpStatus(topUp));
  await user.startTopUp({ msisdn: NUMBERS.refusal });
  const { collectionRequestId } = ok(await user.startTopUp());
  await app.sql`update collection.requests set expires_at = now() where id = ${collectionRequestId}`;
  await app.runJob("expire-top-ups");
  await assertNews(["topup.failed", "topup.expired"], await user.topUpStatus({ collectionRequestId }));

  for (
    const [number, type] of [["success", "completed"], ["refusal", "refunded"], ["ambiguous", "needs_review"]]
  ) {
    await user.addChannel({ destination: NUMBERS[number] });
    await app.sql`update channels.channels set activates_at = now() where user_id = ${user.id}`;
    const payout = await user.withdraw();
    await app.pollPayout(payout);
    await assertNews([`payout.${type}`], await user.withdrawalStatus(payout));
  }

  const seller = await app.user();
  const order = ok(await pay(user, ok(await offer(seller))));
  await assertNews(["order.placed"], order);
  await assertNews(["order.shipped"], ok(await step(seller, order, "ship")));
  await assertNews(["order.disputed"], ok(await step(user, order, "dispute")));
  await assertNews(
    ["order.completed"],
    ok(await admin.post(`/admin/orders/${order.orderId}/resolve`, { outcome: "RELEASED", note: "Came" })),
  );
  await assertNews(["order.refunded"], ok(await step(seller, order, "refund")));
  await assertNews(
    ["order.placed", "order.cancelled"],
    ok(await step(user, ok(await pay(user, ok(await offer(seller)))), "cancel")),
  );

  ok(await admin.post(`/admin/collections/${topUp.collectionRequestId}/reverse`));
  await assertNews(["wallet.frozen", "topup.reversed"], await user.topUpStatus(topUp));
  ok(await admin.put(`/wallet/${(await walletOf(user)).walletId}/activate`));
  await app.sql`select books.report_condition('FLOAT_LOW', 'x', 'Low') from generate_series(1, 2)`;
  for (const job of ["seal-ledger", "announce-seal"]) await app.runJob(job);
  await assertNews(["wallet.unfrozen", "finding.opened", "ledger.sealed"]);
});

Deno.test("what is refused or rolled back is no event, and a group's orders are placed when it fills", async () => {
  const { buyer, order } = await purchase(app, { group: { seats: 2 } });
  refusedAs(await step(buyer, order, "dispute"), 400, "ORDER_STATUS_CONFLICT");
  assert.deepEqual(await eventsAbout(app, order.checkoutId), []);
  ok(await pay(await app.funded(), order));
  assert.deepEqual(await eventsAbout(app, order.checkoutId), ["order.placed", "order.placed"]);
});

Deno.test("an event that commits late comes later in the feed, however many are reading it", async () => {
  const staff = await app.admin("STAFF_ADMIN");
  const { next: start } = await readFeed(staff);
  let early;
  await app.sql.begin(async (sql) => {
    await emitSeal(sql, "late");
    await emitSeal(app.sql, "early");
    early = await atOnce(4, () => readFeed(staff, start));
  });
  for (const { events, next } of early) {
    assert.deepEqual([...events, ...(await readFeed(staff, next)).events].map(({ data }) => data.seal), [
      "early",
      "late",
    ]);
  }
  invalid(await staff.get("/admin/events?after=99999999"), "after");
});

Deno.test("events are kept for 30 days", async () => {
  const staff = await app.admin("STAFF_ADMIN");
  await app.funded();
  await app.sql`update events.events set created_at = now() - interval '30 days 1 second'`;
  const user = await app.funded();
  await app
    .sql`update events.events set created_at = now() - interval '29 days' where data ->> 'userId' = ${user.id}`;
  await app.runJob("prune-events");
  assert.deepEqual((await readFeed(staff)).events.map(({ data }) => data.userId), [user.id]);
});

Deno.test("a caller's own reference and metadata come back in reads and events, and search finds them", async () => {
  const [staff, user, merchant] = [
    await app.admin("STAFF_ADMIN"),
    await app.funded(),
    await registerMerchant(app),
  ];
  const own = (reference) => ({ reference, metadata: { cart: 7, tags: ["a", null], refusal: "none" } });
  const topUp = (fields) => user.startTopUp({ msisdn: NUMBERS.success, idempotencyKey: "k", ...fields });
  const payment = { msisdn: NUMBERS.success, amount: 1000, name: "Payee", ...own("Wages 12") };
  const { next } = await readFeed(staff);

  has(await user.topUpStatus(ok(await topUp(own("t-1")))), own("t-1"));
  has(ok(await pay(user, ok(await offer(merchant, own("INV 2026/7"))))), own("INV 2026/7"));
  assert.equal((await merchant.post("/api/payment", payment)).status, 200);
  has((await merchant.post("/api/getPayments")).body.payments[0], {
    merchantReference: "Wages 12",
    metadata: payment.metadata,
  });

  const { events } = await readFeed(staff, next);
  for (
    const [index, [q, kind]] of [["t-1", "TOP_UP"], ["INV 2026/7", "ORDER"], ["Wages 12", "PAYOUT"]].entries()
  ) {
    has(events[index].data, own(q));
    assert.equal(ok(await staff.get(`/admin/search?${new URLSearchParams({ q })}`))[0].kind, kind);
  }
  refusedAs(await topUp(own("t-2")), 400, "IDEMPOTENCY_KEY_REUSED");
  invalid(await topUp({ metadata: { big: "x".repeat(4096) } }), "metadata", /4096 bytes/);
  invalid(await topUp({ reference: "x".repeat(101) }), "reference");
});
