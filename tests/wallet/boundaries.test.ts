/** Each rule of a wallet at its very edge, and with other people's wallets beside it. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { offer, pay } from "../support/market.ts";
import { newKey, newPhone } from "../support/user.ts";
import { freeze } from "../support/wallets.ts";

const app = useApp();

const pathOf = async (user) => `/wallet/${(await walletOf(user)).walletId}`;
const lift = async (user, by = user) => await by.put(`${await pathOf(user)}/activate`);

Deno.test("an empty wallet is short of money, and is not under review", async () => {
  refusedAs(await (await app.user()).post("/wallet/withdraw", { amount: 1 }), 400, "INSUFFICIENT_BALANCE");
});

Deno.test("only an open finding about a wallet's own balance stops its spending", async () => {
  const [user, other] = [await app.funded(), await app.funded()];
  const report = async (kind, about) =>
    app.sql`select books.report_condition(${kind}, ${(await walletOf(about)).walletId}, '')`;
  const spend = (by) => by.post("/wallet/withdraw", { amount: 1 });
  await report("WALLET_BALANCE_WRONG", other);
  await report("JOB_STUCK", user);
  ok(await spend(user));
  refusedAs(await spend(other), 400, "WALLET_UNDER_REVIEW");
  await app.sql`update books.findings set closed_at = now()`;
  ok(await spend(other));
});

Deno.test("a settlement's key is one admin's, for one direction, and its wallet's owner is told", async () => {
  const [admin, second, user] = [await app.admin(), await app.admin(), await app.user()];
  const { walletId } = await walletOf(user);
  const settle = (by, route, amount, idempotencyKey = "k") =>
    by.post(`/wallet/${route}`, { walletId, amount, idempotencyKey });
  const settlements = [[admin, "topup", 900], [second, "topup", 50], [admin, "withdraw", 200], [
    admin,
    "topup",
    7,
    newKey(),
  ]];
  for (const settlement of [...settlements, ...settlements]) ok(await settle(...settlement));
  refusedAs(await settle(admin, "topup", 1), 400, "IDEMPOTENCY_KEY_REUSED");
  ok(await user.post("/wallet/topup", { amount: 3 }));
  const texts = await app.textsTo(user);
  assert.deepEqual([
    await user.balance(),
    texts.length,
    texts.filter((text) => /have added/.test(text)).length,
  ], [760, 4, 3]);
});

Deno.test("freezing and lifting touch one wallet, and lifting what is not frozen is not audited", async () => {
  const [admin, user, active, frozen] = [
    await app.admin(),
    await app.user(),
    await app.user(),
    await app.user(),
  ];
  await walletOf(active);
  await freeze(frozen);
  await freeze(admin);
  ok(await lift(admin));
  await freeze(user, admin);
  for (const _ of [1, 2]) ok(await lift(user, admin));
  assert.deepEqual([(await walletOf(active)).isActive, (await walletOf(frozen)).isActive], [true, false]);
  const { walletId } = await walletOf(user);
  const trail = ok(await admin.get("/admin/audit-log")).content.filter(({ subjectId }) =>
    subjectId === walletId
  );
  assert.deepEqual(trail.map(({ action }) => action), ["WALLET_ACTIVATED", "WALLET_DEACTIVATED"]);
});

Deno.test("a sign-in that freezes twice can still lift the freeze, unless it has signed out", async () => {
  const user = await app.user();
  for (const _ of [1, 2]) await freeze(user);
  ok(await lift(user));
  const path = await pathOf(user);
  await app.supabase().auth.admin.signOut(user.token);
  for (const reply of [await user.put(`${path}/deactivate?reason=Lost`), await user.startTopUp()]) {
    assert.equal(reply.status, 401);
  }
});

Deno.test("with approvals on, an admin lifts their own freeze or an owner's alone, and another admin's waits", async () => {
  const [admin, second, user, other] = [
    await app.admin(),
    await app.admin(),
    await app.user(),
    await app.user(),
  ];
  await app.settings({ approvalThreshold: 10_000 });
  await freeze(user);
  ok(await lift(user, admin));
  await freeze(user, admin);
  await freeze(other, second);
  ok(
    await second.post("/wallet/topup", {
      walletId: (await walletOf(user)).walletId,
      amount: 1,
      idempotencyKey: newKey(),
    }),
  );
  assert.equal((await lift(user, second)).status, 202);
  ok(await lift(user, admin));
});

Deno.test("a first phone cools after a single entry, and nobody else's cools with it", async () => {
  const [user, unused, other] = [
    await app.user({ phone: undefined }),
    await app.user({ phone: undefined }),
    await app.funded(),
  ];
  await user.fund(5000);
  has(await walletOf(unused), { currentBalance: 0 });
  for (const each of [user, unused]) {
    each.phone = newPhone();
    await app
      .sql`update auth.users set phone = ${each.phone}, phone_confirmed_at = now() where id = ${each.id}`;
  }
  refusedAs(await user.lookUp(), 400, "PHONE_RECENTLY_CHANGED");
  for (const each of [unused, other]) ok(await each.lookUp());
  assert.deepEqual(await app.textsTo(user), []);
});

Deno.test("an owner's freeze is lifted by the sign-in that made it or a later one, and by no older one", async () => {
  const thief = await app.user();
  const [owner, newerThief] = [await app.signInAgain(thief), await app.signInAgain(thief)];
  const activate = `/wallet/${(await walletOf(owner)).walletId}/activate`;
  await freeze(owner);
  for (const other of [thief, newerThief]) refusedAs(await other.put(activate), 403, "SIGN_IN_TOO_OLD");
  ok(await owner.put(activate));

  await freeze(owner);
  await freeze(newerThief);
  refusedAs(await newerThief.put(activate), 403, "SIGN_IN_TOO_OLD");
  ok(await (await app.signInAgain(owner)).put(activate));
  assert((await walletOf(owner)).isActive);
});

Deno.test("staff do not freeze the wallet of someone who has an open order with them", async () => {
  const [staff, buyer] = [await app.admin("STAFF_ADMIN"), await app.funded()];
  ok(await pay(buyer, ok(await offer(staff))));
  refusedAs(await staff.put(`${await pathOf(buyer)}/deactivate`, { reason: "Fraud" }), 403, "OWN_ACCOUNT");
});

Deno.test("a second sign-in that freezes a wallet again touches no other wallet", async () => {
  const [user, other] = [await app.user(), await app.user()];
  for (const each of [other, user, await app.signInAgain(user)]) await freeze(each);
  ok(await lift(other));
  refusedAs(await lift(user), 403, "SIGN_IN_TOO_OLD");
});
