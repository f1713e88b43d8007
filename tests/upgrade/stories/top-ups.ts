import { assert, has, ok } from "../../support/assert.ts";
import { newKey, NUMBERS } from "../../support/user.ts";
import { read } from "../reads.ts";

/** A new user's top-up of 50,000. */
async function startTopUp(old, fields) {
  const user = await old.user();
  const request = { idempotencyKey: newKey(), ...fields };
  const topUp = ok(await user.startTopUp(request));
  const orderId = await old.orderId(topUp);
  return {
    user,
    topUp,
    request,
    reads: [read(user, `/collection/status/${topUp.collectionRequestId}`)],
    answer: (choice) => old.simulator("POST", `/orders/${orderId}/${choice}`),
  };
}

async function assertOutcome({ user, topUp }, status, balance) {
  assert.deepEqual([(await user.topUpStatus(topUp)).status, await user.balance()], [status, balance]);
}

/** Its key gives the same top-up, and no other request may use that key. */
async function assertKeyHolds({ user, topUp, request }) {
  has(ok(await user.startTopUp(request)), { collectionRequestId: topUp.collectionRequestId });
  assert.equal((await user.startTopUp({ ...request, amount: 1000 })).body.code, "IDEMPOTENCY_KEY_REUSED");
}

const creditByHand = (admin, { topUp }) =>
  admin.post(`/admin/collections/${topUp.collectionRequestId}/resolve`, {
    amount: 25_000,
    note: "Paid half",
  });

async function closeFinding(admin, { topUp }) {
  const { findings } = ok(await admin.get("/admin/books"));
  const { id } = findings.find(({ subjectId }) => subjectId === topUp.collectionRequestId);
  ok(await admin.post(`/admin/findings/${id}/close`, { note: "Credited what was paid" }));
}

export const stories = {
  async "a completed one is not credited again by its key"(old) {
    const paid = await startTopUp(old, { channel: "AIRTEL", msisdn: NUMBERS.success });
    return {
      reads: [...paid.reads, read(old.staff, "/admin/collections")],
      async finish() {
        await assertKeyHolds(paid);
        await assertOutcome(paid, "COMPLETED", 50_000);
      },
    };
  },

  async "one that awaits its PIN is credited when that is entered"(old) {
    const waiting = await startTopUp(old, { channel: "TIGO" });
    return {
      reads: waiting.reads,
      async finish() {
        await assertKeyHolds(waiting);
        await waiting.answer("pay");
        await assertOutcome(waiting, "COMPLETED", 50_000);
      },
    };
  },

  async "one by card is credited when its page is paid"(old) {
    const billingAddress = { street: "1 Boma Road", city: "Arusha", country: "Tanzania" };
    const card = await startTopUp(old, { channel: "CARD", msisdn: undefined, billingAddress });
    return {
      reads: card.reads,
      async finish() {
        await assertKeyHolds(card);
        assert.match(await (await fetch(`${card.topUp.paymentUrl}/pay`, { method: "POST" })).text(), /Paid/);
        await assertOutcome(card, "COMPLETED", 50_000);
      },
    };
  },

  async "one that a dead worker left pending is credited when it is paid"(old) {
    const [user, request] = [await old.user(), { idempotencyKey: newKey() }];
    await old.killWorkerAt("/wallet-payment", (worker) => user.at(worker).startTopUp(request));
    const topUp = ok(await user.startTopUp(request));
    has(topUp, { status: "PENDING" });
    return {
      reads: [read(user, `/collection/status/${topUp.collectionRequestId}`)],
      async finish(app) {
        const [{ orderId }] = (await app.handset(user.phone)).prompts;
        await app.simulator("POST", `/orders/${orderId}/pay`);
        await assertOutcome({ user, topUp }, "COMPLETED", 50_000);
      },
    };
  },

  // Its status is not read, because reading it would settle it.
  async "one whose webhook never came is credited by the job"(old) {
    const unheard = await startTopUp(old, { msisdn: NUMBERS.noWebhook });
    return {
      async finish(app) {
        assert.equal(await unheard.user.balance(), 0);
        await app.checkTopUp(unheard.topUp);
        assert.equal(await unheard.user.balance(), 50_000);
      },
    };
  },

  async "a declined one stays failed"(old) {
    const declined = await startTopUp(old, { channel: "HALOPESA" });
    await declined.answer("cancel");
    await assertOutcome(declined, "FAILED", 0);
    return {
      reads: declined.reads,
      async finish(app) {
        app.gateway.reset();
        const { order_id } = await app.checkTopUp(declined.topUp);
        assert.deepEqual(app.gateway.sentTo("/order-status"), [{ order_id }]);
        await assertOutcome(declined, "FAILED", 0);
      },
    };
  },

  async "an expired one is credited, whether it is paid before the upgrade or after"(old) {
    const [before, after] = [await startTopUp(old), await startTopUp(old, { channel: "SELCOM_PESA" })];
    for (const { topUp } of [before, after]) await old.expireTopUp(topUp);
    await before.answer("pay");
    return {
      reads: [...before.reads, ...after.reads],
      async finish() {
        await assertOutcome(after, "EXPIRED", 0);
        await after.answer("pay");
        for (const late of [before, after]) await assertOutcome(late, "COMPLETED", 50_000);
      },
    };
  },

  async "a mispaid one is credited by hand, and its finding is closed"(old) {
    const half = { msisdn: NUMBERS.wrongAmount };
    const [settled, open] = [await startTopUp(old, half), await startTopUp(old, half)];
    ok(await creditByHand(old.superAdmin, settled));
    if (old.format < 2) await closeFinding(old.superAdmin, settled);
    return {
      reads: [...settled.reads, ...open.reads],
      async finish(app) {
        assert.equal((await creditByHand(old.superAdmin, settled)).body.code, "ALREADY_CREDITED");
        ok(await creditByHand(old.superAdmin, open));
        assert.deepEqual(await app.openKinds(open.topUp.collectionRequestId), []);
        for (const mispaid of [settled, open]) await assertOutcome(mispaid, "COMPLETED", 25_000);
      },
    };
  },
};
