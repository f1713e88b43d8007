import { useApp, walletOf } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { offer, pay, purchase, step } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();

const story = ({ timeline }) => timeline.map(({ kind, what }) => `${kind} ${what}`);

Deno.test("a customer's page shows where every shilling went", async () => {
  const [admin, seller, user] = [
    await app.admin(),
    await app.user(),
    await app.funded(93_000, { destination: NUMBERS.ambiguous }),
  ];
  await user.withdraw({ amount: 25_000 });
  const order = ok(await pay(user, ok(await offer(seller, { price: 27_000 }))));
  const { walletId } = await walletOf(user);
  ok(await admin.post("/wallet/withdraw", { walletId, amount: 100, idempotencyKey: newKey() }));

  const path = `/admin/customers/${user.id}`;
  has(ok(await admin.get(path)), {
    phone: user.phone,
    balance: 38_900,
    inEscrow: 27_000,
    inFlight: 27_000,
    dueFromSales: 0,
  });
  has(ok(await admin.get(`/admin/customers/${seller.id}`)), {
    balance: 0,
    inEscrow: 0,
    dueFromSales: 25_650,
  });
  const history = ok(await admin.get(`${path}/history`));
  assert.deepEqual(history, ok(await user.get("/transaction-history")));
  assert.deepEqual(history.content.map((row) => row.displayAmount), [-100, -27_000, -27_000, 93_000]);
  has(history.content[1], { orderId: order.orderId });
  has(history.content[2], { platformFee: 500, selcomFee: 1500, status: "PENDING" });
  assert.match(
    (await admin.get(`${path}/statement?startDate=2020-01-01&endDate=2099-01-01`)).text,
    /38900\.00/,
  );

  const [act, ...others] = ok(await admin.get(`/admin/audit-log?userId=${user.id}`)).content;
  assert.deepEqual([act.action, act.amount, act.subject.id, others], ["WALLET_DEBITED", 100, user.id, []]);
  assert.deepEqual(ok(await admin.get(`/admin/orders?q=${user.id}`)).content.map(({ orderId }) => orderId), [
    order.orderId,
  ]);
});

Deno.test("someone who has not used their wallet has a page, and an unknown id has none", async () => {
  const [staff, user] = [await app.admin("STAFF_ADMIN"), await app.user()];
  has(ok(await staff.get(`/admin/customers/${user.id}`)), { walletId: null, balance: 0, channels: [] });
  assert.equal(ok(await staff.get(`/admin/customers/${user.id}/history`)).totalElements, 0);
  for (const part of ["", "/history"]) {
    refusedAs(await staff.get(`/admin/customers/${crypto.randomUUID()}${part}`), 404, "USER_NOT_FOUND");
  }
});

Deno.test("a payout's page has each status, each new answer of Selcom's, the decision and the postings", async () => {
  await app.settings({ payoutMaxPolls: 2 });
  const [admin, user] = [await app.admin(), await app.funded(50_000, { destination: NUMBERS.ambiguous })];
  const payout = await user.withdraw();
  for (const _ of [1, 2]) await app.pollPayout(payout);
  const path = `/admin/disbursements/${payout.disbursementRequestId}`;
  ok(await admin.post(`${path}/resolve`, { outcome: "REFUNDED", note: "Never left" }));

  const page = ok(await admin.get(path));
  assert.deepEqual(story(page), [
    "STATUS CREATED",
    "STATUS PROCESSING",
    "GATEWAY No reponse from upstream system",
    "STATUS AWAITING_CONFIRMATION",
    "STATUS MANUAL_REVIEW",
    "STAFF PAYOUT_RESOLVED",
    "STATUS REFUNDED",
  ]);
  assert.deepEqual(
    page.postings.map(({ legs }) => legs.map(({ account, userId, amount }) => [userId ?? account, amount])),
    [
      [[user.id, -12_000], ["PAYOUTS_IN_FLIGHT", 12_000]],
      [["PAYOUTS_IN_FLIGHT", -12_000], [user.id, 12_000]],
    ],
  );
});

Deno.test("a mispaid top-up's page shows what Selcom said, and its finding links to it", async () => {
  const [staff, user] = [await app.admin("STAFF_ADMIN"), await app.user()];
  const { collectionRequestId: id } = ok(await user.startTopUp({ msisdn: NUMBERS.wrongAmount }));
  assert.deepEqual(story(ok(await staff.get(`/admin/collections/${id}`))).slice(1, 3), [
    "GATEWAY The order is COMPLETED, for 25,000 TZS",
    "FINDING TOP_UP_AMOUNT_DIFFERS",
  ]);
  has((await app.openFindings(id))[0].subject, { kind: "TOP_UP", id });
});

Deno.test("a dispute's page shows both sides and their other disputes", async () => {
  const staff = await app.admin("STAFF_ADMIN");
  const { buyer, seller, order: earlier } = await purchase(app, { steps: ["ship", "dispute"] });
  const other = await app.user();
  const order = ok(await pay(buyer, ok(await offer(other))));
  ok(await step(other, order, "ship"));
  ok(await step(buyer, order, "dispute"));

  const page = ok(await staff.get(`/admin/orders/${order.orderId}`));
  assert.deepEqual([page.buyer.userPhone, page.seller.userPhone, page.seller.disputes], [
    buyer.phone,
    other.phone,
    [],
  ]);
  has(page.buyer.disputes[0], { orderId: earlier.orderId, sellerId: seller.id });
  assert.deepEqual(story(page), ["STATUS CREATED", "STATUS SHIPPED", "STATUS DISPUTED"]);
});

Deno.test("the overview counts what waits, and how each network does", async () => {
  const [staff, user] = [await app.admin("STAFF_ADMIN"), await app.user()];
  const before = ok(await staff.get("/admin/attention")).waiting;
  await purchase(app, { steps: ["ship", "dispute"] });
  for (const name of ["success", "success", "success", "refusal"]) {
    await user.startTopUp({ channel: "AIRTEL", msisdn: NUMBERS[name] });
  }
  await user.startTopUp({ channel: "AIRTEL" });
  await app
    .sql`update collection.requests set created_at = completed_at - interval '12 seconds' where user_id = ${user.id} and status = 'COMPLETED'`;

  const { waiting, networks, reconciledAt } = ok(await staff.get("/admin/overview"));
  assert.deepEqual([waiting, reconciledAt], [{ ...before, disputes: before.disputes + 1 }, null]);
  has(networks.find(({ network }) => network === "AIRTEL"), {
    flow: "TOP_UP",
    attempts: 4,
    successRate: 0.75,
    medianSeconds: 12,
  });
  await app.runJob("reconcile");
  assert(ok(await staff.get("/admin/overview")).reconciledAt);

  const count = async (query) =>
    ok(await staff.get(`/admin/collections?channel=airtel&${query}`)).totalElements;
  assert.deepEqual([await count(""), await count("status=FAILED"), await count("endDate=2020-01-01")], [
    5,
    1,
    0,
  ]);
});

Deno.test("the console's reads have an allowance of their own, and its changes do not", async () => {
  await app.settings({ adminPerMinute: 1, consolePerMinute: 3 });
  const admin = await app.admin();
  const ask = async (method, headers) =>
    (await admin.request(method, "/admin/settings", undefined, headers)).status;
  const statuses = [];
  for (const method of ["GET", "GET", "PATCH", "PATCH", "GET", "GET"]) {
    statuses.push(await ask(method, { "X-Client-Info": "hazina-console" }));
  }
  assert.deepEqual([...statuses, await ask("GET")], [200, 200, 200, 429, 200, 429, 429]);
});
