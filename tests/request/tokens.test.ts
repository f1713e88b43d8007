import { generateKeyPair } from "jose";
import { useApp } from "../support/app.ts";
import { assert, ok, refused } from "../support/assert.ts";
import { atTime } from "../support/clock.ts";

const JWT_SECRET = "a-legacy-secret-of-at-least-32-characters";
const INVALID = "Invalid or expired authentication token";
const app = useApp({ env: { JWT_SECRET } });

Deno.test("a request without a token is told that it needs one", async () => {
  refused(await app.anyone.get("/wallet/balance"), 401, "Authentication token is required");
});

Deno.test("a token must be ours, current, and for a signed-in user", async () => {
  const user = await app.user();
  ok(await (await app.forge(user, {})).get("/wallet/balance"));
  for (
    const claims of [
      { exp: Math.floor(Date.now() / 1000) - 1 },
      { exp: undefined },
      { iss: "https://other.example/auth/v1" },
      { aud: "other" },
      { sub: undefined },
      { sub: "1 or 1=1" },
      { role: "service_role" },
      { is_anonymous: true },
    ]
  ) refused(await (await app.forge(user, claims)).get("/wallet/balance"), 401, INVALID);

  const { privateKey } = await generateKeyPair("ES256");
  refused(await (await app.forge(user, {}, { key: privateKey })).get("/wallet/balance"), 401, INVALID);
});

Deno.test("the legacy secret signs HS256 tokens, and no other secret does", async () => {
  const user = await app.user();
  const signedWith = (secret) => app.forge(user, {}, { alg: "HS256", key: new TextEncoder().encode(secret) });
  ok(await (await signedWith(JWT_SECRET)).get("/wallet/balance"));
  refused(await (await signedWith(`${JWT_SECRET}!`)).get("/wallet/balance"), 401, INVALID);
});

Deno.test("a token that was verified before still expires", async () => {
  const exp = Math.floor(Date.now() / 1000) + 60;
  const user = await app.forge(await app.user(), { exp });
  ok(await user.get("/wallet/balance"));

  const reply = await atTime((exp + 1) * 1000, () => user.get("/wallet/balance"));
  assert.equal(reply.status, 401);
});

Deno.test("a revoked, banned or deleted user can start nothing", async () => {
  for (
    const revoke of [
      (user) => app.supabase().auth.admin.signOut(user.token),
      (user) => app.sql`update auth.users set banned_until = now() + interval '1 day' where id = ${user.id}`,
      (user) => app.sql`update auth.users set deleted_at = now() where id = ${user.id}`,
    ]
  ) {
    const user = await app.funded(50_000, {});
    const answer = await user.answer(await user.startWithdrawal());
    await revoke(user);
    refused(await user.confirm(answer), 401, INVALID);
    refused(await user.startWithdrawal(), 401, INVALID);
    refused(await user.lookUp(), 401, INVALID);
    refused(await user.startTopUp(), 401, INVALID);
    refused(await user.post("/payment-methods", { paymentMethodType: "WALLET" }), 401, INVALID);
    assert.equal(await user.balance(), 50_000);
  }
});

Deno.test("a token whose user is gone gets no wallet", async () => {
  const user = await app.user();
  await app.sql`delete from auth.users where id = ${user.id}`;
  refused(await user.get("/wallet/my-wallet"), 404, "User not found");
});

Deno.test("without claims the request role sees nothing", async () => {
  await app.funded();
  await app.sql.begin(async (sql) => {
    await sql`set local role hazina_staff`;
    for (
      const table of [
        "wallet.wallets",
        "ledger.accounts",
        "ledger.entries",
        "ledger.postings",
        "collection.requests",
      ]
    ) {
      assert.equal((await sql.unsafe(`select from ${table}`)).length, 0, table);
    }
  });
});
