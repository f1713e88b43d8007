import { assert, has, ok } from "../../support/assert.ts";
import { bodyOf, readBatch, sendBatch } from "../../support/batches.ts";
import { registerMerchant, SANDBOX_BASE } from "../../support/market.ts";
import { newKey, newPhone, NUMBERS, User } from "../../support/user.ts";
import { read, readsOf } from "../reads.ts";

const readsOfMerchant = (merchant) => [
  ...readsOf(merchant),
  ...["/api", SANDBOX_BASE].flatMap((base) => [
    read(merchant, `${base}/user`),
    read(merchant, `${base}/getPayments`, { method: "POST" }),
  ]),
];

/** A merchant who has 1,000,000, and a payment of 10,000 that `send` makes under one key. It costs 12,000. */
async function payment(old, msisdn) {
  const [merchant, key] = [await registerMerchant(old), { "Idempotency-Key": newKey() }];
  return {
    merchant,
    reads: readsOfMerchant(merchant),
    send: (worker) => merchant.at(worker).post("/api/payment", { msisdn, amount: 10_000, name: "Juma" }, key),
  };
}

const paymentsOf = async ({ merchant }) => (await merchant.post("/api/getPayments")).body.payments;
const payoutOf = async (made) => ({ disbursementRequestId: (await paymentsOf(made))[0].id });

async function assertOutcome(made, status, balance) {
  const statuses = (await paymentsOf(made)).map((payment) => payment.status);
  assert.deepEqual([statuses, await made.merchant.balance()], [[status], balance]);
}

export const stories = {
  async "only a verified one logs in, and the others can be verified"(old) {
    const setStatus = ({ id }, status) => old.superAdmin.put(`/admin/merchants/${id}`, { status });
    const login = async ({ credentials }) => (await old.anyone.post("/api/login", credentials)).status;
    const register = () => registerMerchant(old, "/api", { phone: newPhone() });
    const merchants = [await register(), await register(), await register()];
    const [verified, rejected, unverified] = merchants;
    ok(await setStatus(verified, "verified"));
    ok(await setStatus(rejected, "rejected"));
    return {
      reads: [...readsOfMerchant(verified), read(old.staff, "/admin/merchants")],
      async finish() {
        assert.deepEqual(await Promise.all(merchants.map(login)), [200, 401, 401]);
        ok(await setStatus(unverified, "verified"));
        assert.equal(await login(unverified), 200);
      },
    };
  },

  async "a token that was logged out stays so"(old) {
    const merchant = await registerMerchant(old);
    const elsewhere = new User(old, (await old.anyone.post("/api/login", merchant.credentials)).body);
    assert.equal((await merchant.post("/api/logout")).status, 200);
    return {
      async finish() {
        assert.equal((await merchant.get("/api/user")).status, 401);
        has((await elsewhere.get("/api/user")).body, { id: merchant.id });
      },
    };
  },

  async "a completed or refused payment is not made again by its key"(old) {
    const [paid, refused] = [await payment(old, newPhone()), await payment(old, NUMBERS.refusal)];
    const { response } = (await paid.send()).body;
    const { message } = (await refused.send()).body;
    return {
      reads: [...paid.reads, ...refused.reads],
      async finish() {
        const again = await paid.send();
        assert.equal(again.status, 200, again.text);
        has(again.body.response, response);
        has((await refused.send()).body, { message });
        await assertOutcome(paid, "completed", 988_000);
        await assertOutcome(refused, "failed", 1_000_000);
      },
    };
  },

  async "a payment that is unconfirmed, or that a dead worker left, is completed"(old) {
    const [slow, orphan] = [await payment(old, NUMBERS.slowSuccess), await payment(old, newPhone())];
    has((await slow.send()).body.response, { state: "pending" });
    await old.killWorkerAt("/process", orphan.send);
    return {
      reads: [...slow.reads, ...orphan.reads],
      async finish(app) {
        for (const open of [slow, orphan]) {
          await app.pollPayout(await payoutOf(open));
          await assertOutcome(open, "completed", 988_000);
        }
      },
    };
  },

  async "one from before an upgrade can send a batch"(old) {
    const merchant = await registerMerchant(old);
    return {
      reads: readsOfMerchant(merchant),
      async finish(app) {
        const batch = bodyOf(await sendBatch(merchant, [{}, { msisdn: NUMBERS.refusal }, {}]));
        for (const job of ["send-batches", "finish-batches"]) await app.runJob(job);
        const { status, counts, payments } = await readBatch(merchant, batch);
        assert.deepEqual([status, counts], ["finished", { pending: 0, completed: 2, failed: 1 }]);
        assert.equal(await merchant.balance(), 976_000);
        assert.deepEqual(await app.breaches(payments.map(({ id }) => id)), []);
      },
    };
  },

  async "a payment under review is settled by an admin"(old) {
    const stuck = await payment(old, NUMBERS.ambiguous);
    await stuck.send();
    const payout = await payoutOf(stuck);
    await old.pollUntilReview(payout);
    return {
      reads: stuck.reads,
      async finish() {
        const decision = { outcome: "REFUNDED", note: "Asked Selcom" };
        ok(
          await old.superAdmin.post(`/admin/disbursements/${payout.disbursementRequestId}/resolve`, decision),
        );
        await assertOutcome(stuck, "failed", 1_000_000);
      },
    };
  },
};
