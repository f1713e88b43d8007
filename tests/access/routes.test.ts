/** Generated from the route table, so that a route added later is audited without being named here. */
import { generateKeyPair, UnsecuredJWT } from "jose";
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { merchantWith } from "../support/batches.ts";
import { operations } from "../support/openapi.ts";
import { User } from "../support/user.ts";
import { belongings, fillPath, lastingState } from "./world.ts";

const app = useApp();
const guarded = operations.filter(({ security }) => security.length > 0);
const forStaff = ({ path }) => path.startsWith("/api/v1/admin/");

/** A well-formed request, so that only the caller's rights can refuse it. */
function attempt(caller, { method, path, requestBody }, ids) {
  const query = new URLSearchParams({
    reason: "Testing",
    otpToken: crypto.randomUUID(),
    otpCode: "123456",
    startDate: "2026-01-01",
    endDate: "2026-01-31",
  });
  return caller.request(
    method,
    `${fillPath(path, ids)}?${query}`,
    Object.values(requestBody?.content ?? {})[0]?.example,
  );
}

Deno.test("only these routes are public", () => {
  const open = operations.filter((operation) => !guarded.includes(operation)).map(({ path }) =>
    path.replace("/sandbox/disbursement", "")
  );
  assert.deepEqual([...new Set(open)].sort(), [
    "/api/auth/send-sms",
    "/api/login",
    "/api/register",
    "/api/selcom/webhook",
    "/api/v1/health",
    "/api/v1/openapi.json",
  ]);
});

Deno.test("every other route refuses a missing, expired, forged or unsigned token, and an API key", async () => {
  const [{ ids }, admin] = [await belongings(app), await app.admin()];
  const claims = {
    sub: admin.id,
    role: "authenticated",
    aud: "authenticated",
    iss: `${app.apiUrl}/auth/v1`,
    exp: 2 ** 32,
  };
  const callers = [
    app.anyone,
    await app.forge(admin, { exp: 1 }),
    await app.forge(admin, {}, { key: (await generateKeyPair("ES256")).privateKey }),
    await app.forge(admin, {}, { alg: "HS256", key: new TextEncoder().encode(app.stack.env.SUPABASE_JWKS) }),
    await app.forge(admin, { sub: undefined, role: "service_role" }),
    ...[new UnsecuredJWT(claims).encode(), app.stack.secrets.secretKey, app.stack.secrets.publishableKey].map(
      (token) => new User(app, { token }),
    ),
  ];
  for (const operation of guarded) {
    for (const caller of callers) {
      assert.equal((await attempt(caller, operation, ids)).status, 401, operation.path);
    }
  }
});

Deno.test("admin routes refuse users, and only a super admin changes anything", async () => {
  const [{ owner, ids }, staff] = [await belongings(app), await app.admin("STAFF_ADMIN")];
  const before = await lastingState(app);
  for (const operation of guarded.filter(forStaff)) {
    assert.equal((await attempt(owner, operation, ids)).status, 403, operation.path);
    assert.equal(
      (await attempt(staff, operation, ids)).status,
      operation.method === "GET" ? 200 : 403,
      operation.path,
    );
  }
  assert.deepEqual(await lastingState(app), before);
});

/** The routes whose reply lets a stranger tell the owner's id from one that does not exist. */
async function leaks({ ids }, stranger) {
  const nothing = Object.fromEntries(Object.keys(ids).map((name) => [name, crypto.randomUUID()]));
  const leaking = [];
  for (
    const operation of guarded.filter((operation) => operation.path.includes("{") && !forStaff(operation))
  ) {
    const [real, absent] = [
      await attempt(stranger, operation, ids),
      await attempt(stranger, operation, nothing),
    ];
    assert.match(absent.body.code ?? absent.body.message, /NOT_FOUND$|not found$/, operation.path);
    if (real.status !== absent.status || real.body.code !== absent.body.code) {
      leaking.push(`${operation.method} ${operation.path}`);
    }
  }
  return leaking;
}

Deno.test("on every route, another user's id is the same as one that does not exist", async () => {
  const [world, stranger] = [await belongings(app), await merchantWith(app, 50_000)];
  const before = await lastingState(app);
  assert.deepEqual(await leaks(world, stranger), []);
  assert.deepEqual(await lastingState(app), before);
});

Deno.test("the check for leaked ids fails when a policy is opened to everyone", async () => {
  const [world, stranger] = [await belongings(app), await merchantWith(app, 50_000)];
  for (
    const table of [
      "bulk.batches",
      "transfers.transfers",
      "collection.requests",
      "channels.channels",
      "disbursement.payouts",
      "ledger.entries",
      "orders.checkouts",
      "payment_methods.methods",
    ]
  ) {
    await app.sql.unsafe(`create policy opened on ${table} for select using (true)`);
    const found = await leaks(world, stranger).finally(() =>
      app.sql.unsafe(`drop policy opened on ${table}`)
    );
    assert.notDeepEqual(found, [], table);
  }
  // A half-opened route may crash rather than leak.
  app.logs.length = 0;
});
