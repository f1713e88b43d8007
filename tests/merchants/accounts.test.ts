import { PASSWORD, startLive, useApp } from "../support/app.ts";
import { assert, atOnce, has, ok, tally } from "../support/assert.ts";
import { registerMerchant, SANDBOX_BASE } from "../support/market.ts";
import { newKey, User } from "../support/user.ts";

const app = useApp();
const PAYMENT = { msisdn: "255712345678", amount: 10_000, name: "Recipient Name" };
const login = (credentials, headers) => app.anyone.post("/api/login", credentials, headers);

Deno.test("a new merchant can neither log in nor pay until a super admin verifies them", async () => {
  const [merchant, admin, staff] = [
    await registerMerchant(app, "/api", { phone: "0712 345 678" }),
    await app.admin(),
    await app.admin("STAFF_ADMIN"),
  ];
  assert.deepEqual(Object.keys(merchant.registered), ["message", "user", "wallet", "token"]);
  has(merchant.registered.user, { status: "unverified", phone: "+255712345678" });
  assert.equal(merchant.registered.wallet.balance, 0);
  assert.equal((await app.sql`select phone from auth.users where id = ${merchant.id}`)[0].phone, null);
  await merchant.fund(50_000);

  const set = (by, status) => by.put(`/admin/merchants/${merchant.id}`, { status });
  assert.equal((await set(staff, "verified")).status, 403);
  for (const [status, expected] of [["unverified", 401], ["rejected", 401], ["Verified", 200]]) {
    ok(await set(admin, status));
    assert.deepEqual([
      (await login(merchant.credentials)).status,
      (await merchant.post("/api/payment", PAYMENT)).status,
    ], [expected, expected]);
    assert(
      ok(await staff.get(`/admin/merchants?status=${status}`)).content.some(({ id }) => id === merchant.id),
    );
  }
  has((await merchant.get("/api/user")).body, { id: merchant.id, name: "Duka Bora", status: "verified" });
  assert.equal(await merchant.balance(), 38_000);
  assert.equal((await admin.put(`/admin/merchants/${newKey()}`, { status: "verified" })).status, 404);
});

Deno.test("registering says what is wrong, field by field", async () => {
  const { credentials } = await registerMerchant(app);
  const errors = async (body) => {
    const reply = await app.anyone.post("/api/register", body);
    assert.equal(reply.status, 422);
    return reply.body.errors;
  };
  assert.deepEqual(Object.keys(await errors({ email: "x", password: "short", phone: "1" })).sort(), [
    "email",
    "name",
    "password",
    "phone",
  ]);
  assert.deepEqual(await errors({ ...credentials, email: credentials.email.toUpperCase(), name: "Again" }), {
    email: ["has already been taken"],
  });
});

Deno.test("a failed login reads the same whoever has the address", async () => {
  const [{ credentials }, ordinary] = [await registerMerchant(app, "/api"), await app.user()];
  for (
    const attempt of [{ ...credentials, password: "wrong" }, {
      email: "nobody@example.com",
      password: "wrong",
    }, { email: ordinary.email, password: PASSWORD }]
  ) {
    const { status, body } = await login(attempt);
    assert.deepEqual([status, body], [401, {
      message: "Invalid email or password.",
      userMessage: "That email or password is wrong.",
    }]);
  }
});

Deno.test("logins are throttled by address whatever their source, and registrations by source", async () => {
  await app.settings({ movesPerMinute: 3 });
  const guesses = await atOnce(
    8,
    (turn) =>
      login({ email: "target@example.com", password: "guess" }, { "X-Forwarded-For": `source-${turn}` }),
  );
  assert.deepEqual(tally(guesses), { 401: 3, 429: 5 });
  assert(guesses.find(({ status }) => status === 429).headers.has("Retry-After"));

  const register = () =>
    app.anyone.post("/api/register", { name: "Shop", email: `${newKey()}@example.com`, password: PASSWORD }, {
      "X-Forwarded-For": "one-source",
    });
  assert.deepEqual(tally(await atOnce(5, register)), { OK: 3, 429: 2 });
});

Deno.test("logging out ends that token at once, and no other", async () => {
  const merchant = await registerMerchant(app);
  const elsewhere = new User(app, { token: (await login(merchant.credentials)).body.token });
  assert.equal((await merchant.post("/api/logout")).status, 200);
  for (
    const reply of [
      await merchant.post("/api/payment", PAYMENT),
      await merchant.get("/api/user"),
      await merchant.post("/api/getPayments"),
      await merchant.post("/api/logout"),
    ]
  ) {
    assert.equal(reply.status, 401);
  }
  assert.equal((await elsewhere.get("/api/user")).body.wallet.balance, 1_000_000);
});

Deno.test("an ordinary user's token, or none, gets 401 and moves nothing", async () => {
  const user = await app.user({ user_metadata: { merchant: { name: "Shop", sandbox: true } } });
  await user.fund(50_000);
  for (const caller of [user, app.anyone]) {
    for (
      const reply of [
        await caller.post("/api/payment", PAYMENT),
        await caller.post("/api/payment", {}),
        await caller.get("/api/user"),
        await caller.post("/api/getPayments"),
        await caller.post("/api/logout"),
      ]
    ) {
      assert.deepEqual([reply.status, Object.keys(reply.body)], [401, ["message", "userMessage"]]);
    }
  }
  assert.equal(await user.balance(), 50_000);
});

Deno.test("a registration that was cut off after Auth's part is finished by logging in, once", async () => {
  const { email } = await app.user({ app_metadata: { merchant: { name: "Shop", sandbox: true } } });
  for (const reply of await atOnce(4, () => login({ email, password: PASSWORD }))) {
    assert.equal(reply.body.wallet.balance, 1_000_000);
  }
});

Deno.test("a live service has no sandbox routes", async () => {
  await using live = await startLive();
  const merchant = await registerMerchant(live, "/api");
  for (const route of ["register", "login", "logout", "payment", "getPayments"]) {
    assert.equal(
      (await merchant.post(`${SANDBOX_BASE}/${route}`, { name: "Shop", ...merchant.credentials })).status,
      404,
    );
  }
  assert.equal((await live.anyone.get(`${SANDBOX_BASE}/user`)).status, 404);
});
