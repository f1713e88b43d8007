/** When each timer acts, on which orders, and what it does about one that it cannot move. */
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { backdate } from "../support/clock.ts";
import { breaking } from "../support/faults.ts";
import { waitsForRow } from "../support/locks.ts";
import { offer, pay, purchase, statusOf, step } from "../support/market.ts";
import { freeze } from "../support/wallets.ts";

const app = useApp();

const ago = ({ order }, column, interval) =>
  backdate(app, "orders.orders", column, interval, { id: order.orderId });
const status = ({ buyer, order }) => statusOf(buyer, order);
const kinds = ({ order }) => app.openKinds(order.orderId);
const layBy = (intervalSeconds, count = 3) =>
  purchase(app, { price: 9000, installments: { count, intervalSeconds } });
const failing = ({ order }) =>
  breaking(app, "insert on ledger.postings", `new.subject_id = '${order.orderId}'`);

/** Lets that many minutes pass for one sale, runs the timers, and gives its status. */
async function minutesPass(sale, minutes) {
  const [id, by] = [sale.order.orderId, `${minutes} minutes`];
  await app.sql`update orders.orders set due_at = due_at - ${by}::interval where id = ${id}`;
  await app.sql`
    update orders.installments set due_at = due_at - ${by}::interval, next_step_at = next_step_at - ${by}::interval
    where order_id = ${id}`;
  for (const job of ["end-overdue-orders", "take-installments"]) await app.runJob(job);
  return await status(sale);
}

Deno.test("a seller has the set time to ship, and a buyer the set time to dispute", async () => {
  await app.settings({ shipDeadlineSeconds: 3600, autoReleaseSeconds: 7200 });
  const [placed, shipped] = [await purchase(app), await purchase(app, { steps: ["ship"] })];
  assert.deepEqual([await minutesPass(placed, 55), await minutesPass(placed, 5)], ["PLACED", "CANCELLED"]);
  assert.deepEqual([await minutesPass(shipped, 115), await minutesPass(shipped, 5)], [
    "SHIPPED",
    "COMPLETED",
  ]);
});

Deno.test("a freeze holds up neither a refund nor a cash order, and neither is reported as overdue", async () => {
  const [placed, cash] = [
    await purchase(app),
    await purchase(app, { steps: ["ship"], paymentMethod: "CASH_ON_DELIVERY" }),
  ];
  for (const sale of [placed, cash]) {
    await freeze(sale.seller, await app.admin());
    await ago(sale, "due_at", "1 second");
  }
  await app.runJob("end-overdue-orders");
  assert.deepEqual([await status(placed), await status(cash), await kinds(placed), await kinds(cash)], [
    "CANCELLED",
    "COMPLETED",
    [],
    [],
  ]);
});

Deno.test("a dispute over money is reported after two weeks, and again if its finding is closed too soon", async () => {
  const disputed = { steps: ["ship", "dispute"] };
  const sales = [
    await purchase(app, disputed),
    await purchase(app, disputed),
    await purchase(app, { ...disputed, paymentMethod: "CASH_ON_DELIVERY" }),
    await purchase(app, { steps: ["ship"] }),
  ];
  const reported = async () => {
    await app.runJob("end-overdue-orders");
    return (await Promise.all(sales.map(kinds))).map(({ length }) => length);
  };
  for (const [index, sale] of sales.entries()) {
    await ago(sale, "updated_at", index === 1 ? "13 days" : "15 days");
  }
  assert.deepEqual(await reported(), [1, 0, 0, 0]);
  await ago(sales[1], "updated_at", "15 days");
  assert.deepEqual(await reported(), [1, 1, 0, 0]);
  await app.sql`update books.findings set closed_at = now()`;
  assert.deepEqual(await reported(), [1, 1, 0, 0]);
});

Deno.test("an overdue dispute is not reported while it is being decided, and no other finding hides it", async () => {
  const sale = await purchase(app, { steps: ["ship", "dispute"] });
  await purchase(app, { steps: ["ship"] });
  const [id, run] = [sale.order.orderId, () => app.runJob("end-overdue-orders")];
  await ago(sale, "updated_at", "15 days");
  assert.deepEqual([await waitsForRow(app, "orders.orders", { id }, run), await kinds(sale)], [false, []]);

  await app.sql`select books.report_condition('ORDER_STUCK', ${id}, 'An earlier failure')`;
  await run();
  assert.deepEqual(await kinds(sale), ["ORDER_OVERDUE", "ORDER_STUCK"]);
});

Deno.test("an order that cannot be ended is tried again in an hour, and no other's time changes", async () => {
  const [stuck, fine, later] = [await purchase(app), await purchase(app), await purchase(app)];
  {
    await using _fault = await failing(stuck);
    for (const sale of [fine, stuck]) await ago(sale, "due_at", "1 second");
    await app.runJob("end-overdue-orders");
    assert.deepEqual([await kinds(stuck), await status(fine), await kinds(fine)], [
      ["ORDER_STUCK"],
      "CANCELLED",
      [],
    ]);
  }
  assert.deepEqual([await minutesPass(stuck, 55), await minutesPass(stuck, 5)], ["PLACED", "CANCELLED"]);
  assert.deepEqual([await minutesPass(later, 120), await kinds(stuck)], ["PLACED", []]);
});

Deno.test("a part that cannot be taken is tried again in an hour, and no other's time changes", async () => {
  const [stuck, later] = [await layBy(3600), await layBy(864_000)];
  {
    await using _fault = await failing(stuck);
    await minutesPass(stuck, 60);
    assert.deepEqual(await kinds(stuck), ["ORDER_STUCK"]);
  }
  await minutesPass(stuck, 55);
  assert.equal(await stuck.buyer.balance(), 47_000);
  assert.deepEqual([await minutesPass(stuck, 5), await stuck.buyer.balance()], ["PLACED", 41_000]);
  await minutesPass(later, 120);
  assert.deepEqual(await app.textsTo(later.buyer), []);
});

Deno.test("a part is left for the next run while its buyer's wallet is busy, and waits for nobody else's account", async () => {
  const [sale, other] = [await layBy(86_400), await purchase(app)];
  await backdate(app, "orders.installments", "due_at", "1 second", {
    order_id: sale.order.orderId,
    number: 2,
  });
  await backdate(app, "orders.installments", "next_step_at", "1 second", {
    order_id: sale.order.orderId,
    number: 2,
  });
  const whileHeld = async (table, where) => [
    await waitsForRow(app, table, where, () => app.runJob("take-installments")),
    await sale.buyer.balance(),
  ];
  assert.deepEqual(await whileHeld("wallet.wallets", { user_id: sale.buyer.id }), [false, 47_000]);
  assert.deepEqual(await whileHeld("ledger.accounts", { owner_id: other.buyer.id }), [false, 44_000]);
});

Deno.test("a part that is less than two days off is announced halfway there, whatever becomes of other plans", async () => {
  const [sale, cancelled, paid] = [await layBy(36_000), await layBy(3600), await layBy(3600)];
  ok(await step(cancelled.buyer, cancelled.order, "cancel"));
  await minutesPass(paid, 60);
  await minutesPass(sale, 295);
  assert.deepEqual(await app.textsTo(sale.buyer), []);
  await minutesPass(sale, 5);
  assert.match((await app.textsTo(sale.buyer)).join(), /^Your next installment of 3,000 TZS/);
  await minutesPass(sale, 295);
  assert.equal(await sale.buyer.balance(), 47_000);
  await minutesPass(sale, 5);
  assert.equal(await sale.buyer.balance(), 44_000);
});

Deno.test("the buyer is told at once of a missed part, which is tried again each hour", async () => {
  const sale = await layBy(86_400, 2);
  ok(await sale.buyer.post("/wallet/withdraw", { amount: 45_000 }));
  await minutesPass(sale, 1440);
  assert.equal(
    (await app.textsTo(sale.buyer)).filter((text) => text.startsWith("We could not take")).length,
    1,
  );
  await sale.buyer.fund(5000);
  assert.deepEqual([await minutesPass(sale, 55), await minutesPass(sale, 5)], [
    "AWAITING_INSTALLMENTS",
    "PLACED",
  ]);
});

Deno.test("an early payment's key is its buyer's own, and the last shilling must be paid too", async () => {
  const seller = await app.user();
  for (const buyer of [await app.funded(), await app.funded()]) {
    const checkout = ok(
      await offer(seller, { price: 3, installments: { count: 3, intervalSeconds: 86_400 } }),
    );
    const { orderId } = ok(await pay(buyer, checkout));
    const payEarly = async (idempotencyKey) =>
      ok(await buyer.post(`/orders/${orderId}/installments`, { idempotencyKey })).status;
    assert.deepEqual([await payEarly("k"), await payEarly("l")], ["AWAITING_INSTALLMENTS", "PLACED"]);
  }
});
