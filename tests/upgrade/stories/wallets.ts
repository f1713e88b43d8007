import { walletOf } from "../../support/app.ts";
import { assert, ok } from "../../support/assert.ts";
import { newKey } from "../../support/user.ts";
import { read } from "../reads.ts";

async function frozen(old, admin) {
  const user = await old.funded();
  const path = `/wallet/${(await walletOf(user)).walletId}`;
  ok(await (admin ?? user).put(`${path}/deactivate`, { reason: "Lost phone" }));
  return { user, lift: (by) => by.put(`${path}/activate`), reads: [read(user, path), read(old.staff, path)] };
}

export const stories = {
  async "a customer from before an upgrade is found by name, with what staff did to them"(old) {
    const user = await old.user({ user_metadata: { name: "Zamani Stores" } });
    const { walletId } = await walletOf(user);
    ok(await old.superAdmin.post("/wallet/topup", { walletId, amount: 700, idempotencyKey: newKey() }));
    return {
      async finish() {
        assert.equal(ok(await old.staff.get("/admin/search?q=zamani"))[0].id, user.id);
        assert.equal(ok(await old.staff.get(`/admin/audit-log?userId=${user.id}`)).content[0].amount, 700);
      },
    };
  },

  async "one that its owner froze is lifted by its owner"(old) {
    const { user, lift, reads } = await frozen(old);
    return {
      reads: [...reads, read(old.staff, "/admin/wallets")],
      async finish() {
        assert.equal((await user.startTopUp()).body.code, "WALLET_INACTIVE");
        ok(await lift(user));
        await user.fund(1000);
        assert.equal(await user.balance(), 51_000);
      },
    };
  },

  async "one that an admin froze is lifted only by a super admin"(old) {
    const { user, lift, reads } = await frozen(old, old.staff);
    return {
      reads,
      async finish() {
        assert.equal((await lift(user)).status, 404);
        ok(await lift(old.superAdmin));
        assert((await walletOf(user)).isActive);
      },
    };
  },

  // The stand-in for Auth cannot replace a phone. Verifying a first phone on a used wallet cools in the same way.
  async "a changed phone goes on cooling"(old) {
    const user = await old.user({ phone_confirm: false });
    await user.fund(50_000);
    const { phone } = user;
    const { auth } = old.supabase();
    assert.ifError((await auth.signInWithOtp({ phone })).error);
    assert.ifError((await auth.verifyOtp({ phone, token: await user.code(), type: "sms" })).error);
    const { code, message } = (await user.lookUp()).body;
    assert.equal(code, "PHONE_RECENTLY_CHANGED");
    return {
      async finish() {
        const { body } = await user.lookUp();
        assert.deepEqual([body.code, body.message], [code, message]);
      },
    };
  },

  async "an adjustment is not made again by its key"(old) {
    const user = await old.user();
    const { walletId } = await walletOf(user);
    const idempotencyKey = newKey();
    async function adjust() {
      const settlement = { walletId, idempotencyKey, description: "Bank deposit", note: "Slip 114" };
      ok(await old.superAdmin.post("/wallet/topup", { ...settlement, amount: 5000.25 }));
      ok(await old.superAdmin.post("/wallet/withdraw", { ...settlement, amount: 2000 }));
      ok(await user.post("/wallet/topup", { idempotencyKey, amount: 100 }));
      assert.equal(await user.balance(), 3100.25);
    }
    await adjust();
    return { finish: adjust };
  },
};
