import { assert, has, ok } from "../../support/assert.ts";
import { offer, pay, purchase, statusOf, step } from "../../support/market.ts";
import { read } from "../reads.ts";

/** A buyer who had 50,000 has paid 20,000, of which the seller's share is 19,000. */
async function sale(old, options) {
  const made = await purchase(old, options);
  const { buyer, seller, order } = made;
  const reads = [read(buyer, `/orders/${order.orderId}`), read(seller, `/checkouts/${order.checkoutId}`)];
  return { ...made, reads };
}

async function assertOutcome({ buyer, order, balances }, status, expected) {
  assert.deepEqual([await statusOf(buyer, order), await balances()], [status, expected]);
}

async function deliver({ buyer, seller, order }) {
  ok(await step(seller, order, "ship"));
  ok(await step(buyer, order, "confirm-delivery"));
}

const decide = (admin, { order }, outcome) =>
  admin.post(`/admin/orders/${order.orderId}/resolve`, { outcome, note: "Saw the waybill" });

export const stories = {
  async "a sale from before an upgrade can be refunded in parts"(old) {
    const { seller, order, balances } = await purchase(old, { steps: ["ship", "confirm-delivery"] });
    return {
      async finish(app) {
        ok(await seller.post(`/orders/${order.orderId}/refund`, { amount: 4000, idempotencyKey: "part" }));
        assert.deepEqual(await balances(), [34_000, 15_200]);
        ok(await step(seller, order, "refund"));
        assert.deepEqual([await balances(), await app.breaches([order.orderId])], [[50_000, 0], []]);
      },
    };
  },

  async "a placed one is not paid twice, and is released at the fee that it was paid with"(old) {
    await old.settings({ escrowFeePercent: 7.5 });
    const placed = await sale(old);
    await old.settings({ escrowFeePercent: 5 });
    return {
      reads: [...placed.reads, read(old.staff, "/admin/orders")],
      async finish() {
        has(ok(await pay(placed.buyer, placed.order)), { orderId: placed.order.orderId });
        await deliver(placed);
        await assertOutcome(placed, "COMPLETED", [30_000, 18_500]);
      },
    };
  },

  async "the timers refund an unshipped one and release a shipped one"(old) {
    const [placed, shipped] = [await sale(old), await sale(old, { steps: ["ship"] })];
    return {
      reads: [...placed.reads, ...shipped.reads],
      async finish(app) {
        await app.sql`
          update orders.orders set due_at = due_at - interval '15 days'
          where id in (${placed.order.orderId}, ${shipped.order.orderId})`;
        await app.runJob("end-overdue-orders");
        await assertOutcome(placed, "CANCELLED", [50_000, 0]);
        await assertOutcome(shipped, "COMPLETED", [30_000, 19_000]);
      },
    };
  },

  async "one for cash on delivery completes, and moves no money"(old) {
    const cash = await sale(old, { paymentMethod: "CASH_ON_DELIVERY" });
    return {
      reads: cash.reads,
      async finish() {
        await deliver(cash);
        await assertOutcome(cash, "COMPLETED", [50_000, 0]);
      },
    };
  },

  async "a dispute is decided, once"(old) {
    const disputed = { steps: ["ship", "dispute"] };
    const [decided, open] = [await sale(old, disputed), await sale(old, disputed)];
    ok(await decide(old.superAdmin, decided, "REFUNDED"));
    return {
      reads: [...decided.reads, ...open.reads],
      async finish() {
        assert.equal((await decide(old.superAdmin, decided, "RELEASED")).body.code, "ORDER_STATUS_CONFLICT");
        ok(await decide(old.superAdmin, open, "RELEASED"));
        await assertOutcome(decided, "REFUNDED", [50_000, 0]);
        await assertOutcome(open, "COMPLETED", [30_000, 19_000]);
      },
    };
  },

  async "a released one can be refunded, and a refunded or cancelled one cannot"(old) {
    const released = await sale(old, { steps: ["ship", "confirm-delivery"] });
    const refunded = await sale(old, { steps: ["ship", "confirm-delivery", "refund"] });
    const cancelled = await sale(old, { steps: ["cancel"] });
    return {
      reads: [...released.reads, ...refunded.reads, ...cancelled.reads],
      async finish() {
        ok(await step(released.seller, released.order, "refund"));
        for (const { seller, order } of [refunded, cancelled]) {
          assert.equal((await step(seller, order, "refund")).body.code, "ORDER_STATUS_CONFLICT");
        }
        for (const ended of [released, refunded]) await assertOutcome(ended, "REFUNDED", [50_000, 0]);
        await assertOutcome(cancelled, "CANCELLED", [50_000, 0]);
      },
    };
  },

  async "a group with a seat left fills, or is withdrawn and refunded"(old) {
    const group = { group: { seats: 2, expiresInSeconds: 3600 } };
    const [filled, withdrawn] = [await sale(old, group), await sale(old, group)];
    const latecomer = await old.funded();
    return {
      reads: [...filled.reads, ...withdrawn.reads],
      async finish() {
        has(ok(await pay(latecomer, filled.order)), { status: "PLACED" });
        await deliver(filled);
        await assertOutcome(filled, "COMPLETED", [30_000, 19_000]);

        ok(await withdrawn.seller.post(`/checkouts/${withdrawn.order.checkoutId}/cancel`));
        await assertOutcome(withdrawn, "CANCELLED", [50_000, 0]);
      },
    };
  },

  async "a group that ran out of time takes nobody else"(old) {
    const [lapsed, latecomer] = [await sale(old, { group: { seats: 3 } }), await old.funded()];
    await old.expireCheckout(lapsed.order);
    return {
      reads: lapsed.reads,
      async finish() {
        assert.equal((await pay(latecomer, lapsed.order)).body.code, "CHECKOUT_NOT_OPEN");
        await assertOutcome(lapsed, "CANCELLED", [50_000, 0]);
      },
    };
  },

  async "an open checkout keeps its key and is paid, and a cancelled one is not"(old) {
    const [seller, buyer] = [await old.user(), await old.funded()];
    const items = [{ name: "Chai", quantity: 3, unitPrice: 0.1 }, {
      name: "Kanga",
      quantity: 2,
      unitPrice: 999,
    }];
    const requests = [
      { idempotencyKey: "for one buyer", buyerId: buyer.id, items },
      { idempotencyKey: "for a group", group: { seats: 2, expiresInSeconds: 3600 } },
    ];
    const [open, cancelled] = [ok(await offer(seller, requests[0])), ok(await offer(seller, requests[1]))];
    ok(await seller.post(`/checkouts/${cancelled.checkoutId}/cancel`));
    return {
      reads: [open, cancelled].map(({ checkoutId }) => read(seller, `/checkouts/${checkoutId}`)),
      async finish() {
        has(ok(await offer(seller, requests[0])), { checkoutId: open.checkoutId });
        has(ok(await offer(seller, requests[1])), { checkoutId: cancelled.checkoutId });
        assert.equal((await pay(buyer, cancelled)).body.code, "CHECKOUT_NOT_OPEN");
        ok(await pay(buyer, open));
        assert.equal(await buyer.balance(), 48_001.7);
      },
    };
  },
};
