import { useApp } from "../support/app.ts";
import { assert, atOnce, has, ok, refused } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";

const app = useApp();

Deno.test("a success has the envelope, East African time and a request id", async () => {
  const reply = await (await app.user()).get("/wallet/balance");
  const { action_time, ...rest } = reply.body;
  assert.deepEqual(rest, {
    success: true,
    httpStatus: "OK",
    message: "Balance retrieved successfully",
    data: { balance: 0, currency: "TZS" },
  });
  assert.match(action_time, /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d$/);
  assert(Math.abs(Date.parse(`${action_time}+03:00`) - Date.now()) < 600_000);
  assert.match(reply.headers.get("X-Request-Id"), /^[\da-f-]{36}$/);
});

Deno.test("an unknown route or method has the envelope too", async () => {
  for (const reply of [await app.anyone.get("/nothing"), await app.anyone.post("/wallet/balance")]) {
    has(reply.body, {
      success: false,
      httpStatus: "NOT_FOUND",
      code: "ROUTE_NOT_FOUND",
      data: "There is no such route.",
    });
    assert(reply.headers.has("X-Request-Id"));
  }
});

Deno.test("a crash has the envelope, and its cause goes to the log alone", async () => {
  const user = await app.user();
  await app.sql`alter function wallet.balance rename to gone`;
  const reply = await user.get("/wallet/balance").finally(() =>
    app.sql`alter function wallet.gone rename to balance`
  );
  refused(reply, 500, "Something went wrong. Please try again later.");
  const logged = app.logs.splice(0).map((line) => JSON.parse(line)).find(({ event }) =>
    event === "request.failed"
  );
  assert.equal(logged.requestId, reply.headers.get("X-Request-Id"));
  assert.match(logged.error, /wallet.balance/);
});

Deno.test("the short path, the Supabase path and a trailing slash are one route", async () => {
  const user = await app.user();
  ok(await user.at(app.apiUrl).get("/wallet/balance"));
  ok(await user.get("/wallet/balance/"));
});

Deno.test("a new worker finds every feature, however many requests race to load them", async () => {
  await using worker = await new FunctionProcess("api", app.stack.env).start();
  const admin = (await app.admin()).at(worker.url);
  const paths = ["/admin/audit-log", "/wallet/balance", "/nothing", "/orders", "/health"];
  assert.deepEqual(
    await atOnce(20, async (turn) => (await admin.get(paths[turn % 5])).status),
    Array(4).fill([200, 200, 404, 200, 200]).flat(),
  );
});

Deno.test("a browser may call from any origin", async () => {
  const reply = await app.anyone.request("OPTIONS", "/collection/initiate");
  assert.equal(reply.status, 204);
  assert.equal(reply.headers.get("Access-Control-Allow-Origin"), "*");
  assert.match(reply.headers.get("Access-Control-Allow-Headers"), /authorization/);
});

Deno.test("logs are JSON, and neither they nor any table hold an OTP, a token or a secret", async () => {
  const user = await app.funded(50_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  ok(await user.confirm(answer));

  const { "sandbox.messages": _inbox, ...tables } = await app.dump();
  const logs = app.logs.join("\n");
  // Digits on either side would make it part of an id or a time.
  const code = new RegExp(`(?<![\\w.-])${answer.otpCode}(?![\\w-])`);
  for (const text of [logs, Object.values(tables).join("\n")]) {
    assert.doesNotMatch(text, code);
    for (const secret of [user.token, app.stack.secrets.appSecret, "sandbox-selcom-secret"]) {
      assert(!text.includes(secret));
    }
  }
  assert(!logs.includes(answer.otpToken));
  assert(app.logs.every((line) => JSON.parse(line).requestId));
});
