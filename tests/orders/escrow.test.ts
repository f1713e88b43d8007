import * as fc from "fast-check";
import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, refusedAs, tally } from "../support/assert.ts";
import { historyOf, offer, pay, purchase, statusOf, step } from "../support/market.ts";

const app = useApp();
const overdue = ({ orderId }) =>
  app.sql`update orders.orders set due_at = now() where id = ${orderId} and due_at is not null`;
const resolve = (admin, { orderId }, outcome, note = "Saw the receipt") =>
  admin.post(`/admin/orders/${orderId}/resolve`, { outcome, note });

Deno.test("money waits in escrow, and delivery splits it 95 to 5", async () => {
  const before = await app.systemBalances();
  const { buyer, seller, order, balances } = await purchase(app, { steps: ["ship"] });
  has(order, { status: "PLACED", amount: 20_000, platformFee: 1000, sellerAmount: 19_000 });
  assert.match(order.escrowNumber, /^ESC-\d{4}-\d{6}$/);
  assert.deepEqual(await balances(), [30_000, 0]);
  has(ok(await buyer.get("/transaction-history")).content[0], {
    type: "PURCHASE",
    title: "Purchase Payment",
    description: `Payment for order (Escrow: ${order.escrowNumber})`,
    referenceType: "ESCROW",
  });

  await app.settings({ escrowFeePercent: 50 });
  assert.equal(ok(await step(buyer, order, "confirm-delivery")).status, "COMPLETED");
  assert.deepEqual(await historyOf(seller), [["SALE", 19_000]]);
  assert.equal((await app.systemBalances()).PLATFORM_REVENUE - before.PLATFORM_REVENUE, 1000);
});

Deno.test("the shares add up to the cent, with the fee rounded half up", async () => {
  await app.settings({ dailySpendLimit: 1e12 });
  const [buyer, seller] = [await app.user(), await app.user()];
  ok(await buyer.post("/wallet/topup", { amount: 1e11 }));
  let earned = 0n;
  await fc.assert(
    fc.asyncProperty(
      fc.bigInt({ min: 1n, max: 10n ** 11n }),
      fc.constantFrom(500n, 0n, 250n, 333n, 10_000n),
      async (cents, basisPoints) => {
        await app.settings({ escrowFeePercent: Number(basisPoints) / 100 });
        const order = ok(await pay(buyer, ok(await offer(seller, { price: Number(cents) / 100 }))));
        ok(await step(seller, order, "ship"));
        ok(await step(buyer, order, "confirm-delivery"));
        earned += cents - (cents * basisPoints + 5000n) / 10_000n;
        assert.equal(await seller.balance(), Number(earned) / 100);
        await app.assertSound();
      },
    ),
    {
      seed: 4,
      numRuns: 50,
      examples: [[1n, 500n], [9n, 500n], [10n, 500n], [30n, 500n], [2010n, 500n]],
      endOnFailure: true,
    },
  );
});

Deno.test("each party can take only its own steps, in their turn, and a refusal changes nothing", async () => {
  const allowed = [
    [[], { seller: ["ship", "cancel"], buyer: ["cancel"] }],
    [["ship"], { seller: ["cancel"], buyer: ["confirm-delivery", "dispute"] }],
    [["ship", "dispute"], {}],
    [["ship", "confirm-delivery"], { seller: ["refund"] }],
    [["ship", "confirm-delivery", "refund"], {}],
    [["cancel"], {}],
  ];
  for (const [steps, permitted] of allowed) {
    const sale = await purchase(app, { steps });
    const state =
      async () => [await sale.balances(), ok(await sale.buyer.get(`/orders/${sale.order.orderId}`))];
    const before = await state();
    for (const party of ["buyer", "seller"]) {
      for (
        const name of ["ship", "confirm-delivery", "cancel", "dispute", "refund"].filter((name) =>
          !permitted[party]?.includes(name)
        )
      ) {
        assert.match(
          (await step(sale[party], sale.order, name)).body.code,
          /^(WRONG_PARTY|ORDER_STATUS_CONFLICT)$/,
          `${party} ${name} after ${steps}`,
        );
      }
    }
    assert.deepEqual(await state(), before);
  }
});

Deno.test("a cancellation refunds in full", async () => {
  const { buyer, seller, order } = await purchase(app, { steps: ["ship"] });
  assert.equal(ok(await step(seller, order, "cancel")).status, "CANCELLED");
  assert.deepEqual((await historyOf(buyer)).slice(1), [["PURCHASE", -20_000], ["PURCHASE_REFUND", 20_000]]);
});

Deno.test("the timers refund an unshipped order and release a shipped one, and a dispute stops them", async () => {
  for (
    const [steps, status, balances] of [[[], "CANCELLED", [50_000, 0]], [["ship"], "COMPLETED", [
      30_000,
      19_000,
    ]], [["ship", "dispute"], "DISPUTED", [30_000, 0]]]
  ) {
    const sale = await purchase(app, { steps });
    await app.runJob("end-overdue-orders");
    assert.deepEqual(await sale.balances(), [30_000, 0]);
    await overdue(sale.order);
    await app.runJob("end-overdue-orders");
    assert.deepEqual([await statusOf(sale.buyer, sale.order), await sale.balances()], [status, balances]);
  }
});

Deno.test("an order that the timer cannot end becomes a finding, and holds up no other", async () => {
  const [stuck, fine] = [await purchase(app, { steps: ["ship"] }), await purchase(app, { steps: ["ship"] })];
  ok(await stuck.seller.post("/wallet/topup", { amount: "9999999999999" }));
  for (const { order } of [stuck, fine]) await overdue(order);
  await app.runJob("end-overdue-orders");
  assert.deepEqual([await statusOf(stuck.buyer, stuck.order), await statusOf(fine.buyer, fine.order)], [
    "SHIPPED",
    "COMPLETED",
  ]);
  assert.deepEqual(await app.findings(stuck.order.orderId), ["ORDER_STUCK"]);
});

Deno.test("an escrow that disagrees with its checkout is paid out by neither buyer nor timer, and holds up no other", async () => {
  const [altered, fine] = [
    await purchase(app, { steps: ["ship"] }),
    await purchase(app, { steps: ["ship"] }),
  ];
  const setPrice = (amount) =>
    app.tamper((sql) =>
      sql`update orders.checkouts set amount = ${amount} where id = ${altered.order.checkoutId}`
    );
  await setPrice(19_999);
  refusedAs(await step(altered.buyer, altered.order, "confirm-delivery"), 400, "ESCROW_UNDER_REVIEW");
  for (const { order } of [altered, fine]) await overdue(order);
  await app.runJob("end-overdue-orders");
  assert.deepEqual([await altered.balances(), await fine.balances()], [[30_000, 0], [30_000, 19_000]]);

  await setPrice(20_000);
  ok(await step(altered.buyer, altered.order, "confirm-delivery"));
});

Deno.test("a super admin decides a dispute once, with a note, and both parties are told", async () => {
  const [admin, staff] = [await app.admin(), await app.admin("STAFF_ADMIN")];
  for (
    const [outcome, status, balances, type] of [["RELEASED", "COMPLETED", [30_000, 19_000], "PURCHASE"], [
      "REFUNDED",
      "REFUNDED",
      [50_000, 0],
      "ESCROW_REFUND",
    ]]
  ) {
    const sale = await purchase(app, { steps: ["ship", "dispute"] });
    has(ok(await staff.get("/admin/orders?status=disputed")).content[0], {
      orderId: sale.order.orderId,
      disputeReason: "It never arrived",
    });
    assert.equal((await resolve(staff, sale.order, outcome)).status, 403);
    invalid(await resolve(admin, sale.order, outcome, null), "note");

    assert.deepEqual(tally(await atOnce(5, () => resolve(admin, sale.order, outcome))), {
      OK: 1,
      ORDER_STATUS_CONFLICT: 4,
    });
    assert.deepEqual([await statusOf(staff, sale.order), await sale.balances()], [status, balances]);
    assert.equal((await historyOf(sale.buyer)).at(-1)[0], type);
    await app.runJob("send-notices");
    for (const party of [sale.buyer, sale.seller]) {
      assert.match((await party.messages()).join(), /dispute .* was decided/);
    }
  }
});

Deno.test("an escrow settles once when delivery, cancellation, a dispute and the timer race", async () => {
  const outcomes = { COMPLETED: [30_000, 19_000], CANCELLED: [50_000, 0], DISPUTED: [30_000, 0] };
  for (let round = 0; round < 12; round++) {
    const { buyer, seller, order, balances } = await purchase(app, { steps: ["ship"] });
    await overdue(order);
    const racers = [
      () => step(buyer, order, "confirm-delivery"),
      () => step(seller, order, "cancel"),
      () => step(buyer, order, "dispute"),
      () => app.sql`select pg_sleep(${round / 1000}), orders.end_overdue()`,
    ];
    const replies = await atOnce(8, (turn) => racers[(turn + round) % 4]());
    assert(replies.filter(({ status }) => status === 200).length <= 1);
    assert.deepEqual(await balances(), outcomes[await statusOf(buyer, order)]);
    assert.deepEqual(await app.findings(order.orderId), []);
  }
});

Deno.test("a refund after release takes back the seller's share and the platform's fee, once", async () => {
  const before = (await app.systemBalances()).PLATFORM_REVENUE;
  const { seller, order, balances } = await purchase(app, { steps: ["ship", "confirm-delivery"] });
  await seller.fund(100_000);
  assert.deepEqual(tally(await atOnce(5, () => step(seller, order, "refund"))), {
    OK: 1,
    ORDER_STATUS_CONFLICT: 4,
  });
  assert.deepEqual(await balances(), [50_000, 100_000]);
  assert.deepEqual((await historyOf(seller)).at(-1), ["SALE_REFUND", -19_000]);
  assert.equal((await app.systemBalances()).PLATFORM_REVENUE, before);
});

Deno.test("a seller who has withdrawn the money cannot refund it", async () => {
  const { seller, order, balances } = await purchase(app, { steps: ["ship", "confirm-delivery"] });
  await seller.addChannel();
  await seller.withdraw();
  refused(
    await step(seller, order, "refund"),
    400,
    "Insufficient balance to refund this order. You need 12000 TZS more.",
  );
  assert.deepEqual([await statusOf(seller, order), await balances()], ["COMPLETED", [30_000, 7000]]);
});

Deno.test("two users who buy from and refund each other at once never deadlock", async () => {
  const users = [await app.funded(500_000), await app.funded(500_000)];
  await atOnce(40, async (turn) => {
    const [buyer, seller] = turn % 2 ? users : users.toReversed();
    const order = ok(await pay(buyer, ok(await offer(seller, { price: 1000 }))));
    for (const [user, name] of [[seller, "ship"], [buyer, "confirm-delivery"], [seller, "refund"]]) {
      ok(await step(user, order, name));
    }
  });
  assert.deepEqual([await users[0].balance(), await users[1].balance()], [500_000, 500_000]);
});

Deno.test("an admin's freeze pauses a release, and an owner's own does not", async () => {
  const freeze = (user, by) =>
    app.sql`update wallet.wallets set deactivated_by = ${by} where user_id = ${user.id}`;
  for (const party of ["seller", "buyer"]) {
    const sale = await purchase(app, { steps: ["ship"] });
    await freeze(sale[party], "ADMIN");
    await overdue(sale.order);
    refused(await step(sale.buyer, sale.order, "confirm-delivery"), 400, /cannot be released/);
    await app.runJob("end-overdue-orders");
    assert.deepEqual(await sale.balances(), [30_000, 0]);

    await freeze(sale[party], "OWNER");
    await app.runJob("end-overdue-orders");
    assert.deepEqual(await sale.balances(), [30_000, 19_000]);
  }
});

Deno.test("cash on delivery makes an order and moves no money", async () => {
  const { buyer, order, balances } = await purchase(app, {
    paymentMethod: "cash_on_delivery",
    price: 1e6,
    steps: ["ship", "confirm-delivery", "refund"],
  });
  has(order, { status: "PLACED", escrowNumber: null });
  assert.deepEqual([await statusOf(buyer, order), await balances()], ["REFUNDED", [50_000, 0]]);
});

Deno.test("a stranger can neither see nor touch an order", async () => {
  const [{ buyer, order }, stranger] = [await purchase(app, { steps: ["ship"] }), await app.user()];
  refused(await stranger.get(`/orders/${order.orderId}`), 404, "Order not found");
  for (const name of ["ship", "confirm-delivery", "cancel", "dispute", "refund"]) {
    refused(await step(stranger, order, name), 404, "Order not found");
  }
  const count = async (user, query) => ok(await user.get(`/orders${query}`)).totalElements;
  assert.deepEqual([
    await count(stranger, ""),
    await count(buyer, "?role=buyer"),
    await count(buyer, "?role=seller"),
  ], [0, 1, 0]);
});
