import { createHazina, HazinaError } from "../../clients/typescript/dist/index.js";
import { useApp } from "../support/app.ts";
import { assert, atOnce, eventually, has } from "../support/assert.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

/**
 * A client for `user` that records its waits and skips them. `calls` and `faults` name a route by the second part
 * of its path, such as `initiate`. A route's faults go to its calls in turn, and each is "request lost", "reply
 * lost", or a Response to give in the server's place.
 */
async function connect(user, faults = {}, onWait) {
  const supabase = await app.supabaseOf(user);
  const [calls, waits] = [[], []];
  const hazina = createHazina(supabase, {
    live: false,
    wait: async (ms) => void (waits.push(ms), await onWait?.(waits)),
    async fetch(url, init) {
      const name = new URL(url).pathname.split("/api/v1/")[1].split("/")[1];
      calls.push(name);
      const fault = faults[name]?.shift();
      if (fault instanceof Response) return fault;
      const response = fault !== "request lost" && await fetch(url, init);
      if (!fault) return response;
      await response?.body?.cancel();
      throw new TypeError("The connection dropped");
    },
  });
  return { hazina, calls, waits };
}

const withdraw = (hazina, user) => hazina.withdraw({ channelId: user.channel.channelId, amount: 10_000 });

Deno.test("a withdrawal over a line that keeps dropping is one SMS and one debit", async () => {
  const user = await app.funded(50_000, {});
  app.gateway.reset();
  const { hazina, calls } = await connect(user, {
    initiate: ["request lost", "reply lost", "reply lost"],
    confirm: ["reply lost"],
    status: ["reply lost"],
  });
  const withdrawal = await hazina.confirmWithdrawal(await withdraw(hazina, user), await user.code());
  assert.equal(withdrawal.status, "COMPLETED");
  assert.deepEqual(calls, ["initiate", "initiate", "initiate", "initiate", "confirm", "status", "status"]);
  assert.deepEqual([
    app.gateway.sentTo("/sms/").length,
    app.gateway.sentTo("/process").length,
    await user.balance(),
  ], [1, 1, 38_000]);
});

Deno.test("a confirmation is sent again only after the status shows that it never arrived, and only once", async () => {
  const user = await app.funded(50_000, {});
  const { hazina, calls } = await connect(user, {
    confirm: ["request lost", "request lost", "request lost"],
  });
  const [started, code] = [await withdraw(hazina, user), await user.code()];
  await assert.rejects(hazina.confirmWithdrawal(started, code), { code: "NETWORK_ERROR" });
  assert.equal((await hazina.confirmWithdrawal(started, code)).status, "COMPLETED");
  assert.deepEqual(calls.slice(1), Array(4).fill(["confirm", "status"]).flat());
  assert.equal(await user.balance(), 38_000);
});

Deno.test("a top-up whose replies are lost prompts once", async () => {
  const user = await app.user();
  const { hazina } = await connect(user, {
    initiate: ["reply lost", new Response("<html>", { status: 502 })],
  });
  const started = await hazina.topUp({ channel: "MPESA", amount: 5000, msisdn: NUMBERS.success });
  assert.equal((await hazina.waitForTopUp(started)).status, "COMPLETED");
  assert.deepEqual([app.gateway.sentTo("/wallet-payment").length, await user.balance()], [1, 5000]);
});

Deno.test("a request that has no key is not repeated, and retries run out", async () => {
  const { hazina, calls, waits } = await connect(await app.user(), {
    topup: ["reply lost"],
    balance: Array(9).fill("request lost"),
  });
  await assert.rejects(hazina.post("/wallet/topup", { body: { amount: 1 } }), {
    code: "NETWORK_ERROR",
    isUncertain: true,
  });
  await assert.rejects(hazina.get("/wallet/balance"), HazinaError);
  assert.deepEqual([calls.length, waits], [6, [500, 1000, 2000, 4000]]);
});

Deno.test("an expired token is refreshed once, however many requests meet it, with one debit", async () => {
  const user = await app.funded(50_000, {});
  const supabase = await app.supabaseOf(user);
  const expired = (await app.forge(user, { exp: 1 })).token;
  let [refreshes, refusals] = [0, 0];
  // The body is read before the refusal is counted, so the client has acted on each one by the time the test sees five.
  async function countRefusals(...request) {
    const response = await fetch(...request);
    if (response.status !== 401) return response;
    const body = await response.json();
    refusals++;
    return Object.assign(response, { json: () => Promise.resolve(body) });
  }
  const withExpiredToken = (refreshSession) =>
    createHazina({
      auth: {
        getSession: () => Promise.resolve({ data: { session: { access_token: expired } } }),
        refreshSession,
      },
    }, { url: `${app.apiUrl}/api/v1`, fetch: countRefusals });

  const { promise: allRefused, resolve } = Promise.withResolvers();
  const hazina = withExpiredToken(
    async () => (refreshes++, await allRefused, supabase.auth.refreshSession()),
  );
  const reads = atOnce(5, () => hazina.get("/wallet/balance"));
  await eventually(() => refusals === 5);
  resolve();
  await reads;
  assert.equal(refreshes, 1);

  await hazina.confirmWithdrawal(await withdraw(hazina, user), await user.code());
  assert.equal(await user.balance(), 38_000);

  refreshes = 0;
  const neverRenewed = withExpiredToken(
    () => (refreshes++, Promise.resolve({ data: { session: { access_token: expired } } })),
  );
  await assert.rejects(neverRenewed.get("/wallet/balance"), { status: 401 });
  assert.equal(refreshes, 1);
});

Deno.test("it waits as long as Retry-After says, unless that is very long", async () => {
  await app.settings({ readsPerMinute: 1, otpSendsPerTenMinutes: 1 });
  const user = await app.funded(50_000);
  const { hazina, waits } = await connect(
    user,
    {},
    () => app.sql`update api.rate_counters set resets_at = now()`,
  );
  for (const _ of [1, 2]) await hazina.get("/wallet/balance");
  assert(waits.length === 1 && waits[0] % 1000 === 0 && waits[0] > 1000);

  await app.settings({ readsPerMinute: 100 });
  await user.addChannel();
  await assert.rejects(withdraw(hazina, user), { code: "OTP_SEND_LIMIT", retryAfterSeconds: 600 });
});

Deno.test("polling keeps the published pace until a final status", async () => {
  const user = await app.funded(50_000, { destination: NUMBERS.slowSuccess });
  const [payout, topUp] = [await user.withdraw(), (await user.startTopUp()).body.data];
  const pace = (short, long) => [...Array(short).fill(5000), ...Array(long).fill(15_000)];

  const first = await connect(user, {}, (waits) => waits.length === 14 && app.pollPayout(payout));
  assert.equal((await first.hazina.waitForWithdrawal(payout)).status, "COMPLETED");
  assert.deepEqual(first.waits, pace(12, 2));

  const second = await connect(
    user,
    {},
    async (waits) => waits.length === 26 && app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`),
  );
  assert.equal((await second.hazina.waitForTopUp(topUp)).status, "COMPLETED");
  assert.deepEqual(second.waits, pace(24, 2));
});

Deno.test("an abort signal ends a poll in the middle of its wait", async () => {
  const user = await app.user();
  const hazina = createHazina(await app.supabaseOf(user));
  const controller = new AbortController();
  const options = { signal: controller.signal, onUpdate: () => setTimeout(() => controller.abort()) };
  await assert.rejects(hazina.waitForTopUp((await user.startTopUp()).body.data, options), {
    name: "AbortError",
  });
  assert.equal(app.logs.filter((line) => line.includes("/collection/status")).length, 1);
});

Deno.test("a refusal carries its code and fields, a path is encoded, and a file comes as a Blob", async () => {
  const { hazina } = await connect(await app.funded());
  has(await hazina.topUp({ channel: "CARD", amount: 5 }).catch((error) => error), {
    status: 422,
    code: "VALIDATION_FAILED",
    fields: { amount: "Minimum top-up amount is 1000 TZS." },
  });
  const [{ id, transactionRef }] =
    (await hazina.get("/transaction-history", { query: { size: 1, type: undefined } })).content;
  assert.equal(
    (await hazina.get("/transaction-history/ref/{transactionRef}", { params: { transactionRef } })).id,
    id,
  );
  const file = await hazina.get("/transaction-history/statement", {
    query: { startDate: "2026-01-01T00:00:00+03:00", endDate: "2099-01-01" },
  });
  assert.match(await file.text(), /Closing balance/);
});
