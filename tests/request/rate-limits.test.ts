import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, ok, refused, tally } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";

const app = useApp();
const remaining = (reply) => reply.headers.get("X-RateLimit-Remaining");

Deno.test("the limit admits exactly its number, then says when to come back", async () => {
  await app.settings({ readsPerMinute: 5 });
  const user = await app.user();
  const replies = await atOnce(20, () => user.get("/wallet/balance"));
  assert.deepEqual(tally(replies), { OK: 5, RATE_LIMITED: 15 });
  assert.deepEqual(replies.filter(({ status }) => status === 200).map(remaining).sort(), [
    "0",
    "1",
    "2",
    "3",
    "4",
  ]);

  const reply = await user.get("/wallet/my-wallet");
  refused(reply, 429, "Rate limit exceeded. Please try again later.");
  assert.equal(reply.body.httpStatus, "TOO_MANY_REQUESTS");
  assert.equal(reply.headers.get("X-RateLimit-Limit"), "5");
  assert.equal(remaining(reply), "0");
  assert(Number(reply.headers.get("X-RateLimit-Reset")) <= Date.now() / 1000 + 60);
  assert(Number(reply.headers.get("Retry-After")) >= 1);

  await app.sql`update api.rate_counters set resets_at = now()`;
  assert.equal(remaining(await user.get("/wallet/balance")), "4");
});

Deno.test("each user and each group has a count of its own", async () => {
  await app.settings({ readsPerMinute: 1, movesPerMinute: 1 });
  const [user, other] = [await app.user(), await app.user()];
  const calls = [
    () => user.get("/wallet/balance"),
    () => user.get("/disbursement"),
    () => user.startTopUp(),
    () => user.lookUp(),
  ];
  for (const call of calls) ok(await call());
  for (const call of calls) assert.equal((await call()).status, 429);
  ok(await other.get("/wallet/balance"));
});

Deno.test("refused requests count, whether the edge or the database refused them", async () => {
  await app.settings({ movesPerMinute: 3 });
  const user = await app.user();
  assert.equal(remaining(await user.post("/collection/initiate", "{")), "2");
  assert.equal(remaining(await user.startTopUp({ msisdn: "1" })), "1");
  assert.equal(remaining(await user.startTopUp({ amount: 1 })), "0");
  assert.equal((await user.startTopUp()).status, 429);
  assert.deepEqual(app.gateway.calls, []);
});

Deno.test("a request that needs two statements counts once", async () => {
  await app.settings({ readsPerMinute: 10 });
  assert.equal(remaining(await (await app.user()).startAddingChannel()), "9");
});

Deno.test("the published rate limits hold across two instances, and refused requests count", async () => {
  const HISTORY = "/transaction-history";
  await using second = await new FunctionProcess("api", app.stack.env).start();
  const [user, admin] = [await app.user(), await app.admin()];
  const { walletId } = await walletOf(await app.user());
  await app.settings(app.defaults);
  for (
    const [who, limit, call] of [
      [user, 60, (caller) => caller.get("/wallet/balance")],
      [user, 60, (caller, turn) => caller.get(turn % 3 ? HISTORY : `${HISTORY}?page=-1`)],
      [user, 10, (caller) => caller.post("/wallet/topup", { amount: 1 })],
      [user, 10, (caller) => caller.post("/wallet/withdraw", { amount: 1e6 })],
      [admin, 30, (caller) => caller.get(`/wallet/${walletId}`)],
    ]
  ) {
    const replies = await atOnce(limit + 6, (turn) => call(turn % 2 ? who : who.at(second.url), turn));
    assert.equal(tally(replies).RATE_LIMITED, 6);
  }
});
