/** What Auth sees of a merchant's login. The local Auth has no limiter or CAPTCHA, so these tests add them. */
import { PASSWORD, useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { registerMerchant } from "../support/market.ts";
import { FunctionProcess } from "../support/process.ts";
import { newKey } from "../support/user.ts";

const app = useApp();
const login = (credentials, headers) => app.anyone.post("/api/login", credentials, headers);
const authSays = (status, code) => Response.json({ code: status, error_code: code, msg: code }, { status });

/** Until it is disposed of, `inspect` gets the headers of each sign-in, and may answer in Auth's place. */
function beforeSignIn(inspect) {
  const { routes } = app.stack;
  const { auth } = routes;
  routes.auth = (request) =>
    (new URL(request.url).pathname === "/auth/v1/token" && inspect(request.headers)) || auth(request);
  return { [Symbol.dispose]: () => routes.auth = auth };
}

/** What Auth was told of the caller's address, during a request that must succeed. */
async function forwardedDuring(send) {
  const forwarded = [];
  using _ = beforeSignIn((headers) => void forwarded.push(headers.get("Sb-Forwarded-For")));
  assert.equal((await send()).status, 200);
  return forwarded;
}

const captchaUnless = (key) => (headers) =>
  headers.get("Authorization") !== `Bearer ${key}` && authSays(400, "captcha_failed");

Deno.test("Auth is told the address of whoever logs in or registers", async () => {
  const { credentials } = await registerMerchant(app);
  for (
    const [headers, expected] of [
      [{ "CF-Connecting-IP": "203.0.113.7", "X-Forwarded-For": "198.51.100.1" }, "203.0.113.7"],
      [{ "CF-Connecting-IP": "2001:db8::7" }, "2001:db8::7"],
      [{ "X-Forwarded-For": "198.51.100.1 , 192.0.2.1" }, "198.51.100.1"],
    ]
  ) {
    assert.deepEqual(await forwardedDuring(() => login(credentials, headers)), [expected]);
  }
  const shop = { name: "Shop", email: `${newKey()}@example.com`, password: PASSWORD };
  assert.deepEqual(
    await forwardedDuring(() =>
      app.anyone.post("/api/register", shop, { "CF-Connecting-IP": "203.0.113.8" })
    ),
    ["203.0.113.8"],
  );
});

Deno.test("Auth is told nothing that is not an IP address, and the login still works", async () => {
  const { credentials } = await registerMerchant(app);
  for (
    const headers of [
      {},
      { "Sb-Forwarded-For": "203.0.113.7" },
      { "CF-Connecting-IP": "203.0.113.7, 198.51.100.1", "X-Forwarded-For": "198.51.100.1" },
      ...["", "example.com", "203.0.113.256", "203.0.113.7:443", "203.0.113.0/24", "fe80::1%eth0"]
        .map((value) => ({ "X-Forwarded-For": value })),
    ]
  ) {
    assert.deepEqual(
      await forwardedDuring(() => login(credentials, headers)),
      [null],
      JSON.stringify(headers),
    );
  }
});

Deno.test("a caller who uses up Auth's limit does not lock other merchants out", async () => {
  const { credentials } = await registerMerchant(app);
  const counts = {};
  using _ = beforeSignIn((headers) => {
    const trusted = headers.get("apikey") === app.stack.secrets.secretKey;
    const address = trusted && headers.get("Sb-Forwarded-For") || "the function";
    counts[address] = (counts[address] ?? 0) + 1;
    return counts[address] > 2 && authSays(429, "over_request_rate_limit");
  });
  const guess = { email: "guesser@example.com", password: "guess" };
  for (const expected of [401, 401, 429]) {
    assert.equal((await login(guess, { "CF-Connecting-IP": "203.0.113.7" })).status, expected);
  }
  assert.equal((await login(credentials, { "CF-Connecting-IP": "203.0.113.8" })).status, 200);
});

Deno.test("merchants register and log in while Auth has a CAPTCHA on", async () => {
  using _ = beforeSignIn(captchaUnless(app.stack.secrets.secretKey));
  const { credentials } = await registerMerchant(app);
  assert.equal((await app.supabase().auth.signInWithPassword(credentials)).error.code, "captcha_failed");
  assert.equal((await login(credentials, { "CF-Connecting-IP": "203.0.113.7" })).status, 200);
});

Deno.test("a project that has only the legacy key passes the CAPTCHA with that", async () => {
  const key = "legacy-service-role-key";
  const { credentials } = await registerMerchant(app);
  const env = { ...app.stack.env, SUPABASE_SECRET_KEYS: undefined, SUPABASE_SERVICE_ROLE_KEY: key };
  await using legacy = await new FunctionProcess("api", env).start();
  using _ = beforeSignIn(captchaUnless(key));
  const reply = await fetch(`${legacy.url}/api/login`, {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify(credentials),
  });
  assert.equal((await reply.json()).message, "Login successful");
});
