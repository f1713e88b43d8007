import { useApp } from "../support/app.ts";
import { assert, atOnce, eventually, ok, refused } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";
import { NUMBERS } from "../support/user.ts";
import { selcomSays } from "../support/wiretap.ts";

const app = useApp({ env: { DATABASE_POOL_SIZE: "2", SELCOM_TIMEOUT_MS: "60000" } });
const UNAVAILABLE = /temporarily unavailable/;

Deno.test("with the database down requests get 503, and they recover with no restart", async () => {
  const user = await app.funded();
  await app.stack.cluster.stop("KILL");
  await using bornInTheOutage = await new FunctionProcess("api", app.stack.env).start();
  const callers = [user, user.at(bornInTheOutage.url)];
  // A killed server's backends notice a moment later.
  await eventually(async () => (await user.get("/wallet/balance")).status === 503);

  for (
    const reply of await atOnce(20, (turn) => callers[turn % 2].get(turn % 3 ? "/wallet/balance" : "/health"))
  ) {
    refused(reply, 503, UNAVAILABLE);
    assert(reply.headers.has("Retry-After"));
  }
  assert.deepEqual(
    app.logs.filter((line) => line.includes("query_timeout")),
    [],
    "none waited for a time-out",
  );

  await app.stack.cluster.start();
  for (const caller of callers) {
    await eventually(async () => (await caller.get("/wallet/balance")).body.data.balance === 50_000);
  }
});

Deno.test("a payout whose answer is lost with the database is still settled, once", async () => {
  const user = await app.funded(50_000, {});
  const started = await user.startWithdrawal();
  app.gateway.on("/process", async ({ passOn }) => {
    const answer = await passOn();
    await app.stack.cluster.stop();
    return answer;
  });
  ok(await user.confirm(await user.answer(started)));
  await app.stack.cluster.start();
  await eventually(async () => (await app.pollPayout(ok(started)).catch(() => ({}))).status === "COMPLETED");
  assert.deepEqual([await user.balance(), app.gateway.sentTo("/process").length], [38_000, 1]);
});

Deno.test("while Selcom hangs on more calls than there are connections, balance and history still answer", async () => {
  const user = await app.funded(500_000, {});
  const answers = [];
  while (answers.length < 6) answers.push(await user.answer(await user.startWithdrawal()));
  app.gateway.reset();
  const { promise: released, resolve: release } = Promise.withResolvers();
  app.gateway.on("/selcom/", () => released);

  const hanging = Promise.all([
    ...answers.map((answer) => user.confirm(answer)),
    user.startTopUp(),
    user.lookUp(),
  ]);
  await eventually(() => app.gateway.calls.length === 8);
  assert.equal(await user.balance(), 428_000);
  assert.equal(ok(await user.get("/transaction-history")).totalElements, 7);
  release();
  (await hanging).forEach((reply) => ok(reply));
});

Deno.test("one payout that always throws does not hold up the rest of its batch", async () => {
  const user = await app.funded(500_000, { destination: NUMBERS.slowSuccess });
  const payouts = [await user.withdraw(), await user.withdraw(), await user.withdraw()];
  await app.sql.unsafe(`
    alter table disbursement.payouts add constraint poisoned
    check (id <> '${payouts[0].disbursementRequestId}' or status <> 'COMPLETED')`);
  app.gateway.on("/query", selcomSays("000", "SUCCESS", "A message with \0 and \ud800 in it"));
  await app.sql`update disbursement.payouts set next_poll_at = created_at where user_id = ${user.id}`;
  await app.runJob("poll-payouts");

  const statuses = await atOnce(3, async (turn) => (await user.withdrawalStatus(payouts[turn])).status);
  assert.deepEqual(statuses, ["AWAITING_CONFIRMATION", "COMPLETED", "COMPLETED"]);
  assert(app.logs.some((line) => line.includes("job.row_failed")));
});

Deno.test("a refusal that cannot be stored at first is stored a moment later", async () => {
  const user = await app.funded(50_000, {});
  app.gateway.on("/process", selcomSays("403", "FAIL", "Source IP not whitelisted (4032)", { status: 403 }));
  // A sequence does not roll back, so this fails exactly once.
  await app.sql.unsafe(`
    create sequence tries;
    alter table disbursement.payouts add constraint flaky check (status <> 'REFUNDED' or nextval('public.tries') > 1) not valid;
    grant usage on sequence tries to public`);
  assert.equal((await user.withdraw()).status, "REFUNDED");
  assert.equal((await app.sql`select last_value from tries`)[0].last_value, "2");
});
