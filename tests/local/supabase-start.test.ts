/** What `supabase start` depends on, as far as that can be shown without Docker. */
import { readFileSync } from "node:fs";
import { parseEnv } from "node:util";
import { parse as parseToml } from "smol-toml";
import { SANDBOX_SECRETS } from "../../functions/_shared/config.ts";
import { Worker } from "../../functions/_shared/services.ts";
import { createApi } from "../../functions/api/app.ts";
import { createSandbox } from "../../functions/sandbox/app.ts";
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { ROOT } from "../support/process.ts";

const app = useApp();
const config = parseToml(readFileSync(`${ROOT}supabase/config.toml`, "utf8"));
const { AUTH_ISSUER } = parseEnv(readFileSync(`${ROOT}supabase/functions/.env`, "utf8"));

/**
 * Restarts the functions as they are in Docker: SUPABASE_URL is an inner address of the gateway, which names
 * its outer port in a header. That port is not the one in AUTH_ISSUER.
 */
function runAsInDocker(env = {}) {
  const cleanUp = new AsyncDisposableStack();
  const { routes } = app.stack;
  const innerPaths = [];
  const inner = cleanUp.use(Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, (request) => {
    const { pathname, search } = new URL(request.url);
    innerPaths.push(pathname);
    const headers = new Headers([...request.headers, ["X-Forwarded-Port", new URL(app.apiUrl).port]]);
    return fetch(app.apiUrl + pathname + search, { method: request.method, headers, body: request.body });
  }));

  const SUPABASE_URL = `http://127.0.0.1:${inner.addr.port}`;
  const worker = new Worker({ ...app.stack.env, SUPABASE_URL, AUTH_ISSUER, ...env }, () => {});
  cleanUp.defer(() => worker.sql.end());
  cleanUp.adopt({ ...routes }, (before) => void Object.assign(routes, before));
  Object.assign(routes, { api: createApi(worker).fetch, sandbox: createSandbox(worker).fetch });
  return Object.assign(cleanUp, { innerPaths });
}

const advertised = async () => (await app.anyone.get("/openapi.json")).body.servers.map(({ url }) => url);

Deno.test("Auth's issuer is pinned to the one that the functions expect", () => {
  assert.equal(config.auth.jwt_issuer, new URL(AUTH_ISSUER).href);
});

Deno.test("the SMS hook calls the API's port, with the sandbox's secret", () => {
  const { uri, secrets } = config.auth.hook.send_sms;
  assert.equal(uri, `http://host.docker.internal:${config.api.port}/functions/v1/api/auth/send-sms`);
  assert.equal(secrets, SANDBOX_SECRETS.SEND_SMS_HOOK_SECRET);
});

Deno.test("Auth's rate limits leave room for an app's test suite", () => {
  for (const limit of ["sms_sent", "sign_in_sign_ups", "token_verifications", "token_refresh"]) {
    assert(config.auth.rate_limit[limit] >= 10_000, limit);
  }
});

Deno.test("the OpenAPI document never advertises the inner address", async () => {
  assert.deepEqual(await advertised(), [`${app.apiUrl}/functions/v1`]);
  {
    await using _docker = runAsInDocker();
    assert.deepEqual(await advertised(), ["/functions/v1"]);
  }
  await using _docker = runAsInDocker({ PUBLIC_URL: "https://wallet.example/functions/v1" });
  assert.deepEqual(await advertised(), ["https://wallet.example/functions/v1"]);
});

Deno.test("on another port, a card is paid at the outer address and its webhook takes the inner one", async () => {
  const user = await app.forge(await app.user(), { iss: config.auth.jwt_issuer });
  await using docker = runAsInDocker();

  const { paymentUrl } = ok(await user.startTopUp({ channel: "CARD" }));
  assert.equal(new URL(paymentUrl).origin, app.apiUrl);
  assert.match(await (await fetch(paymentUrl)).text(), /50,000 TZS/);
  await (await fetch(`${paymentUrl}/pay`, { method: "POST" })).text();
  assert(docker.innerPaths.includes("/functions/v1/api/selcom/webhook"));
  assert.equal(await user.balance(), 50_000);
});
