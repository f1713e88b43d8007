/** A freeze stops the frozen party, and traps nobody else. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { offer, pay, purchase, statusOf, step } from "../support/market.ts";
import { freeze } from "../support/wallets.ts";

const app = useApp();
const resolve = async ({ orderId }, outcome) =>
  await (await app.admin()).post(`/admin/orders/${orderId}/resolve`, { outcome, note: "Looked into it" });

Deno.test("a frozen seller cannot ship, so the buyer can still cancel", async () => {
  for (const byOwner of [false, true]) {
    const { buyer, seller, order } = await purchase(app);
    await freeze(seller, byOwner ? seller : await app.admin());
    refusedAs(await step(seller, order, "ship"), 400, "WALLET_INACTIVE");
    ok(await step(buyer, order, "cancel"));
  }
});

Deno.test("an admin ends any order whose money is held, either way, whoever is frozen", async () => {
  for (const [steps, frozen] of [[[], "seller"], [["ship"], "seller"], [["ship", "dispute"], "buyer"]]) {
    for (
      const [outcome, status, balances] of [["RELEASED", "COMPLETED", [30_000, 19_000]], [
        "REFUNDED",
        "REFUNDED",
        [50_000, 0],
      ]]
    ) {
      const sale = await purchase(app, { steps });
      await freeze(sale[frozen], await app.admin());
      has(ok(await resolve(sale.order, outcome)), { status });
      refusedAs(await resolve(sale.order, outcome), 400, "ORDER_STATUS_CONFLICT");
      assert.deepEqual(await sale.balances(), balances);
    }
  }
});

Deno.test("an admin's refund of a group's order frees its seat", async () => {
  const { seller, order, balances } = await purchase(app, { group: { seats: 2 } });
  ok(await resolve(order, "REFUNDED"));
  assert.deepEqual([
    ok(await seller.get(`/checkouts/${order.checkoutId}`)).group.seatsTaken,
    await balances(),
  ], [0, [50_000, 0]]);
});

Deno.test("an overdue order that no timer will end is a finding until it is resolved", async () => {
  const [paused, disputed] = [
    await purchase(app, { steps: ["ship"] }),
    await purchase(app, { steps: ["ship", "dispute"] }),
  ];
  await freeze(paused.seller, await app.admin());
  await app.runJob("end-overdue-orders");
  assert.deepEqual([await app.findings(paused.order.orderId), await app.findings(disputed.order.orderId)], [
    [],
    [],
  ]);

  await app.sql`update orders.orders set due_at = now() where id = ${paused.order.orderId}`;
  await app
    .sql`update orders.orders set updated_at = now() - interval '15 days' where id = ${disputed.order.orderId}`;
  await app.runJob("end-overdue-orders");
  for (const { order } of [paused, disputed]) {
    assert.deepEqual(await app.openKinds(order.orderId), ["ORDER_OVERDUE"]);
    ok(await resolve(order, "REFUNDED"));
    assert.deepEqual(await app.openKinds(order.orderId), []);
  }
});

for (const [ending, column] of [["banned", "banned_until"], ["deleted", "deleted_at"]]) {
  Deno.test(`a seller whom Auth has ${ending} counts as frozen`, async () => {
    const { buyer, seller, order } = await purchase(app, { steps: ["ship"] });
    const [checkout, { walletId }, admin] = [
      ok(await offer(seller)),
      await walletOf(seller),
      await app.admin(),
    ];
    await app.sql`update auth.users set ${
      app.sql(column)
    } = now() + interval '1 year' where id = ${seller.id}`;

    refusedAs(await pay(buyer, checkout), 400, "SELLER_UNAVAILABLE");
    refusedAs(await offer(admin, { sellerId: seller.id }), 400, "WALLET_INACTIVE");
    refusedAs(await step(buyer, order, "confirm-delivery"), 400, "RELEASE_PAUSED");
    await app.sql`update orders.orders set due_at = now() where id = ${order.orderId}`;
    await app.runJob("end-overdue-orders");
    assert.deepEqual([await statusOf(buyer, order), ok(await admin.get(`/wallet/${walletId}`)).isActive], [
      "SHIPPED",
      false,
    ]);
  });
}

Deno.test("staff cannot freeze the other party to their own order", async () => {
  const [admin, seller] = [await app.admin("STAFF_ADMIN"), await app.user()];
  await admin.fund(50_000);
  ok(await pay(admin, ok(await offer(seller))));
  const reply = await admin.put(`/wallet/${(await walletOf(seller)).walletId}/deactivate`, {
    reason: "Spite",
  });
  assert.equal(reply.body.code, "OWN_ACCOUNT");
});

Deno.test("a sign-in from before the owner's freeze can neither release a payment nor lift the freeze", async () => {
  const { buyer: thief, order } = await purchase(app, { steps: ["ship"] });
  const owner = await app.signInAgain(thief);
  const path = `/wallet/${(await walletOf(owner)).walletId}`;
  for (const user of [thief, owner]) ok(await user.put(`${path}/deactivate`, { reason: "Stolen" }));

  assert.equal((await step(thief, order, "confirm-delivery")).body.code, "SIGN_IN_TOO_OLD");
  assert.equal((await thief.put(`${path}/activate`)).body.code, "SIGN_IN_TOO_OLD");
  ok(await (await app.signInAgain(owner)).put(`${path}/activate`));
});
