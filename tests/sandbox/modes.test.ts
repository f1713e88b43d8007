import { loadConfig, SANDBOX_SECRETS } from "../../functions/_shared/config.ts";
import { createLog } from "../../functions/_shared/log.ts";
import { createSelcom } from "../../functions/_shared/selcom/client.ts";
import { Worker } from "../../functions/_shared/services.ts";
import { createApi } from "../../functions/api/app.ts";
import { createSandbox } from "../../functions/sandbox/app.ts";
import { setMode } from "../../supabase/local/schema.ts";
import { startLive, useApp } from "../support/app.ts";
import { assert, ok, refused } from "../support/assert.ts";

const app = useApp();

/** What a function answers when it is started with `env`, and what it logs. */
async function answerWith(create, env, path) {
  const lines = [];
  const worker = new Worker(env, createLog((line) => lines.push(line)));
  const response = await create(worker).request(path);
  await worker.sql.end();
  return { status: response.status, log: lines.join("\n") };
}

Deno.test("the simulator refuses a call that is signed wrongly, or lacks a field", async () => {
  const config = loadConfig(app.stack.env, true);
  const status = async (changes, fields = { order_id: "1" }) =>
    (await createSelcom({ ...config, ...changes }, () => {}).get("/checkout/order-status", fields))
      .httpStatus;
  assert.deepEqual([
    await status({}),
    await status({ SELCOM_API_SECRET: "x" }),
    await status({ SELCOM_API_KEY: "x" }),
    await status({}, { id: "1" }),
  ], [200, 401, 401, 412]);
});

Deno.test("a sandbox refuses every gateway but the simulator", async () => {
  for (const name of ["SELCOM_BASE_URL", "SELCOM_PROXY_URL", "SMS_BASE_URL"]) {
    const { status, log } = await answerWith(
      createApi,
      { ...app.stack.env, [name]: `${app.apiUrl}/other` },
      "/api/v1/wallet/balance",
    );
    assert.equal(status, 503);
    assert.match(log, new RegExp(`${name} is set, but this database is a sandbox`));
  }
});

Deno.test("a live service refuses missing and public secrets, and has no simulator", async () => {
  await using live = await startLive();
  const balanceWith = (changes) =>
    answerWith(createApi, { ...live.stack.env, ...changes }, "/api/v1/wallet/balance");
  assert.equal((await balanceWith({})).status, 401);
  for (const [name, publicValue] of Object.entries(SANDBOX_SECRETS)) {
    for (const value of [publicValue, ""]) {
      const { status, log } = await balanceWith({ [name]: value });
      assert.equal(status, 503);
      assert(log.includes(name));
    }
  }
  assert.equal((await answerWith(createSandbox, live.stack.env, "/sandbox/phones/255712345678")).status, 404);

  await (await live.user()).balance();
  await assert.rejects(setMode(live.sql, true), /has live wallets/);
});

Deno.test("a worker that started live does nothing more once its database is a sandbox", async () => {
  await using live = await startLive();
  const user = await live.user();
  ok(await user.get("/disbursement/banks"));
  await setMode(live.sql, true);
  refused(await user.startTopUp(), 503, /temporarily unavailable/);
  refused(await user.startTopUp(), 503, /not configured/);
});

Deno.test("the Supabase config and the seed carry the sandbox's secrets", async () => {
  assert((await Deno.readTextFile("supabase/config.toml")).includes(SANDBOX_SECRETS.SEND_SMS_HOOK_SECRET));
  assert((await Deno.readTextFile("supabase/seed.sql")).includes(SANDBOX_SECRETS.JOBS_SECRET));
});
