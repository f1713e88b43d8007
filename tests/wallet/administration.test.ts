import { startLive, useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused } from "../support/assert.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();

async function owned(user) {
  user ??= await app.user();
  const path = `/wallet/${(await walletOf(user)).walletId}`;
  return {
    user,
    path,
    freeze: (by) => by.put(`${path}/deactivate?reason=Suspected+fraud`),
    lift: (by) => by.put(`${path}/activate`),
  };
}

Deno.test("a wallet is for its owner and for staff, and a role in user_metadata grants nothing", async () => {
  const { user, path, freeze, lift } = await owned();
  for (const reader of [user, await app.admin("STAFF_ADMIN"), await app.admin()]) {
    assert.equal(ok(await reader.get(path), "Wallet retrieved successfully").accountId, user.id);
  }
  const impostor = await app.user({
    user_metadata: { roles: ["SUPER_ADMIN"], app_metadata: { roles: ["SUPER_ADMIN"] } },
  });
  refused(await impostor.get(path), 404, "You do not have permission to access this wallet");
  refused(await impostor.get(`/wallet/${newKey()}`), 404, "You do not have permission to access this wallet");
  refused(await freeze(impostor), 404, "You do not have permission to deactivate this wallet");
  refused(await lift(impostor), 404, "You do not have permission to activate this wallet");
});

Deno.test("an owner can deactivate their wallet, with a reason, and activate it again", async () => {
  const { user, path, freeze, lift } = await owned();
  for (const query of ["", "?reason=%20"]) invalid(await user.put(`${path}/deactivate${query}`), "reason");
  assert.equal(ok(await freeze(user), "Wallet deactivated successfully"), null);
  assert.equal((await walletOf(user)).isActive, false);
  assert.equal(ok(await lift(user), "Wallet activated successfully"), null);
  assert.equal((await walletOf(user)).isActive, true);
});

Deno.test("only a super admin lifts an admin's freeze, whatever the owner tries", async () => {
  const { user, freeze, lift } = await owned();
  const [staff, admin] = [await app.admin("STAFF_ADMIN"), await app.admin()];
  for (const by of [user, staff, user]) ok(await freeze(by));
  for (const by of [user, staff]) {
    refused(await lift(by), 404, "You do not have permission to activate this wallet");
  }
  ok(await lift(admin));
  const { walletId, isActive } = await walletOf(user);
  assert(isActive);
  const trail = await app
    .sql`select action, actor_id, note from audit.log where subject_id = ${walletId} order by id`.values();
  assert.deepEqual([...trail], [["WALLET_DEACTIVATED", staff.id, "Suspected fraud"], [
    "WALLET_ACTIVATED",
    admin.id,
    null,
  ]]);
});

Deno.test("a deactivated wallet starts nothing, but can be read and receives what is under way", async () => {
  const { user, freeze } = await owned(await app.funded(50_000, { destination: NUMBERS.slowFailure }));
  const [payout, topUp] = [await user.withdraw(), ok(await user.startTopUp())];
  ok(await freeze(user));
  for (
    const reply of [
      await user.startTopUp(),
      await user.startWithdrawal(),
      await user.lookUp(),
      await user.post("/wallet/topup", { amount: 1 }),
      await user.post("/wallet/withdraw", { amount: 1 }),
    ]
  ) {
    refused(reply, 400, "This wallet is deactivated.");
  }
  await app.pollPayout(payout);
  await app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`);
  assert.equal(await user.balance(), 100_000);
  assert.equal(ok(await user.get("/transaction-history/count")), 4);
});

Deno.test("in a sandbox anyone can add to and take from their own wallet, and no other", async () => {
  const [user, other] = [await app.user(), await walletOf(await app.user())];
  assert.equal(
    ok(await user.post("/wallet/topup", { amount: 60_000.5, description: "M-Pesa top-up" })).currentBalance,
    60_000.5,
  );
  assert.equal(ok(await user.post("/wallet/withdraw", { amount: "50,000" })).currentBalance, 10_000.5);
  refused(
    await user.post("/wallet/withdraw", { amount: 10_001 }),
    400,
    "Insufficient balance. You need 0.5 TZS more.",
  );
  invalid(await user.post("/wallet/topup", { amount: 0.99 }), "amount", /at least 1 TZS/);
  refused(
    await user.post("/wallet/topup", { amount: "9999999999999.99" }),
    400,
    /more money than a wallet can hold/,
  );
  assert.equal(
    (await user.post("/wallet/topup", { amount: 1, walletId: other.walletId, idempotencyKey: newKey() }))
      .status,
    403,
  );
  assert.equal(ok(await user.get("/transaction-history")).content[1].description, "M-Pesa top-up");
});

Deno.test("on a live service, /wallet/topup and /wallet/withdraw record a super admin's settlement, once, even on a frozen wallet", async () => {
  await using live = await startLive();
  const [{ user, freeze }, staff, admin] = [
    await owned(await live.user()),
    await live.admin("STAFF_ADMIN"),
    await live.admin(),
  ];
  const settlement = {
    walletId: (await walletOf(user)).walletId,
    amount: 5000,
    description: "Bank deposit",
    idempotencyKey: newKey(),
  };
  for (const [caller, body] of [[user, { amount: 5000 }], [user, settlement], [staff, settlement]]) {
    refused(await caller.post("/wallet/topup", body), 403, /collection\/initiate/);
    refused(await caller.post("/wallet/withdraw", body), 403, /disbursement\/initiate/);
  }
  for (const field of ["walletId", "idempotencyKey"]) {
    invalid(await admin.post("/wallet/topup", { ...settlement, [field]: null }), field);
  }

  ok(await freeze(staff));
  (await atOnce(10, () => admin.post("/wallet/topup", settlement))).forEach((reply) => ok(reply));
  assert.equal(
    (await admin.post("/wallet/topup", { ...settlement, amount: 1 })).body.code,
    "IDEMPOTENCY_KEY_REUSED",
  );
  has(ok(await admin.post("/wallet/withdraw", { ...settlement, amount: 2000 })), {
    currentBalance: 3000,
    isActive: false,
  });
  const trail = await live.sql`select action, details from audit.log where actor_id = ${admin.id} order by id`
    .values();
  assert.deepEqual([...trail], [["WALLET_CREDITED", { amount: 5000 }], ["WALLET_DEBITED", { amount: 2000 }]]);
  await live.assertSound();
});
