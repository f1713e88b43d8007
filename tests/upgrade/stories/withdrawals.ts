import { assert, has, ok } from "../../support/assert.ts";
import { newKey, NUMBERS, wrong } from "../../support/user.ts";
import { read } from "../reads.ts";

const BANK = { channelType: "BANK", bankCode: "CRDB", destination: "0152739481234" };

/** A user who has 50,000 starts to withdraw 10,000, which costs 12,000. */
async function start(old, channel = {}) {
  const user = await old.funded(50_000, channel);
  const request = { idempotencyKey: newKey() };
  const started = await user.startWithdrawal(request);
  const payout = ok(started);
  const reads = [read(user, `/disbursement/status/${payout.disbursementRequestId}`)];
  return { user, request, payout, reads, answer: await user.answer(started) };
}

async function confirmed(old, channel) {
  const withdrawal = await start(old, channel);
  ok(await withdrawal.user.confirm(withdrawal.answer));
  return withdrawal;
}

async function assertOutcome({ user, payout }, status, balance) {
  assert.deepEqual([(await user.withdrawalStatus(payout)).status, await user.balance()], [status, balance]);
}

const resolve = (admin, { payout }, outcome) =>
  admin.post(`/admin/disbursements/${payout.disbursementRequestId}/resolve`, {
    outcome,
    note: "Asked Selcom",
  });

export const stories = {
  async "a completed one is not paid again by its key or its OTP"(old) {
    const paid = await confirmed(old, BANK);
    return {
      reads: [
        ...paid.reads,
        read(paid.user, "/disbursement/quote?amount=10000"),
        read(old.staff, "/admin/disbursements"),
      ],
      async finish() {
        assert.equal((await paid.user.startWithdrawal(paid.request)).body.code, "DUPLICATE_REQUEST");
        assert.equal((await paid.user.confirm(paid.answer)).body.code, "ALREADY_PROCESSING");
        await assertOutcome(paid, "COMPLETED", 38_000);
      },
    };
  },

  async "a refunded one is not refunded again"(old) {
    const refunded = await confirmed(old, { channelType: "AIRTEL", destination: NUMBERS.slowFailure });
    await old.pollPayout(refunded.payout);
    await assertOutcome(refunded, "REFUNDED", 50_000);
    return {
      reads: refunded.reads,
      async finish(app) {
        app.gateway.reset();
        const { transid } = await app.pollPayout(refunded.payout);
        assert.deepEqual(app.gateway.sentTo("/query"), [{ transid }]);
        await assertOutcome(refunded, "REFUNDED", 50_000);
      },
    };
  },

  async "one that awaits its OTP is paid, to a wallet or a bank, at the fee that it started with"(old) {
    await old.settings({ platformFee: 700.5 });
    const waiting = [await start(old, { channelType: "TIGOPESA" }), await start(old, BANK)];
    await old.settings({ platformFee: 500 });
    return {
      reads: waiting.flatMap(({ reads }) => reads),
      async finish() {
        for (const { user, request, payout, answer } of waiting) {
          has(ok(await user.startWithdrawal(request)), payout);
          ok(await user.confirm(answer));
          await assertOutcome({ user, payout }, "COMPLETED", 37_799.5);
        }
      },
    };
  },

  async "wrong OTPs still count, and a locked one stays locked"(old) {
    const [locked, nearly] = [await start(old, { channelType: "HALOPESA" }), await start(old)];
    for (const { user, answer } of [locked, locked, locked, nearly, nearly]) {
      await user.confirm(wrong(answer));
    }
    return {
      reads: [...locked.reads, ...nearly.reads],
      async finish() {
        assert.equal((await locked.user.confirm(locked.answer)).body.code, "OTP_LOCKED");
        assert.equal((await nearly.user.confirm(wrong(nearly.answer))).body.code, "OTP_LOCKED");
        for (const failed of [locked, nearly]) await assertOutcome(failed, "FAILED", 50_000);
      },
    };
  },

  async "one that a dead worker left processing is completed without a second send"(old) {
    const orphan = await start(old);
    await old.killWorkerAt("/process", (worker) => orphan.user.at(worker).confirm(orphan.answer));
    await assertOutcome(orphan, "PROCESSING", 38_000);
    return {
      reads: orphan.reads,
      async finish(app) {
        app.gateway.reset();
        await app.pollPayout(orphan.payout);
        await assertOutcome(orphan, "COMPLETED", 38_000);
        assert.deepEqual(app.gateway.sentTo("/process"), []);
      },
    };
  },

  async "one that awaits confirmation is paid or refunded, as Selcom says"(old) {
    const paid = await confirmed(old, { channelType: "SELCOM_PESA", destination: NUMBERS.slowSuccess });
    const failed = await confirmed(old, { ...BANK, destination: "0152739999004" });
    for (const waiting of [paid, failed]) await assertOutcome(waiting, "AWAITING_CONFIRMATION", 38_000);
    return {
      reads: [...paid.reads, ...failed.reads],
      async finish(app) {
        for (const { payout } of [paid, failed]) await app.pollPayout(payout);
        await assertOutcome(paid, "COMPLETED", 38_000);
        await assertOutcome(failed, "REFUNDED", 50_000);
      },
    };
  },

  async "one under review is settled by an admin, once"(old) {
    const stuck = { destination: NUMBERS.ambiguous };
    const [settled, open] = [await confirmed(old, stuck), await confirmed(old, stuck)];
    for (const { payout } of [settled, open]) await old.pollUntilReview(payout);
    ok(await resolve(old.superAdmin, settled, "COMPLETED"));
    return {
      reads: [...settled.reads, ...open.reads, read(old.staff, "/admin/disbursements?status=MANUAL_REVIEW")],
      async finish() {
        assert.equal((await resolve(old.superAdmin, settled, "REFUNDED")).body.code, "NOT_UNDER_REVIEW");
        ok(await resolve(old.superAdmin, open, "REFUNDED"));
        await assertOutcome(settled, "COMPLETED", 38_000);
        await assertOutcome(open, "REFUNDED", 50_000);
      },
    };
  },
};
