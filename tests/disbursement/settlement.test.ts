import { useApp } from "../support/app.ts";
import { assert, has, ok } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";
import { NUMBERS } from "../support/user.ts";
import { htmlPage, selcomSays, silence } from "../support/wiretap.ts";

const app = useApp({ env: { SELCOM_TIMEOUT_MS: "3000" } });
const hours = ({ wait }) => wait && Math.round(wait / 3600);

async function withdrawTo(destination) {
  const user = await app.funded(50_000, destination ? { destination } : {});
  return { user, payout: await user.withdraw() };
}

const FAILURES = [
  selcomSays("010", "FAIL", "Invalid mobile number"),
  selcomSays("013", "FAILED", "Too small"),
  selcomSays("990", "FAIL", "Float too low"),
];

const TURNED_AWAY = [
  selcomSays("401", "FAIL", "Authentication failed", { status: 401 }),
  selcomSays("403", "FAIL", "Source IP not whitelisted (4032)", { status: 403 }),
  selcomSays("412", "FAIL", "Parameter pin is invalid or missing", { status: 412 }),
];

const UNCLEAR = [
  ...["111", "927", "999", "001", "002", "003", "000"].map((code) => selcomSays(code, "FAIL")),
  selcomSays("111", "INPROGRESS"),
  selcomSays("999", "AMBIGOUS"),
  selcomSays("010", "INPROGRESS"),
  selcomSays("000", "INPROGRESS"),
  selcomSays("900", "FAIL", "No reponse from upstream system"),
  selcomSays("403", "FAIL", "No reponse from upstream system", { status: 403 }),
  selcomSays("403", "FAIL", "Refused"),
  selcomSays("404", "FAIL", "Not found"),
  selcomSays("500", "FAIL", "Internal error"),
  selcomSays("010", "FAIL", "Invalid mobile number", { status: 500 }),
  selcomSays("429", "FAIL", "Slow down", { status: 429 }),
  selcomSays("000", "SUCCESS", "", { status: 502 }),
  htmlPage(200),
  htmlPage(403),
  () => Response.json({ result: "FAIL" }),
  () => Response.json(null),
  () => new Response(null, { status: 307, headers: { Location: "process" } }),
];

Deno.test("a send is refunded in full on a definite failure, and on nothing else", async () => {
  const user = await app.funded(5_000_000, {});
  for (
    const [answers, status, cost] of [[[...FAILURES, ...TURNED_AWAY], "REFUNDED", 0], [
      UNCLEAR,
      "AWAITING_CONFIRMATION",
      12_000,
    ]]
  ) {
    for (const answer of answers) {
      const before = await user.balance();
      app.gateway.reset();
      app.gateway.on("/process", answer);
      assert.equal((await user.withdraw()).status, status, await answer().text());
      assert.equal(await user.balance(), before - cost);
      assert.equal(app.gateway.sentTo("/process").length, 1);
    }
  }
});

Deno.test("a query that is unclear, or is turned away, says nothing about the payout", async () => {
  await app.settings({ payoutMaxPolls: 100 });
  const { user, payout } = await withdrawTo(NUMBERS.slowFailure);
  for (const answer of [...UNCLEAR, ...TURNED_AWAY]) {
    app.gateway.on("/query", answer);
    assert.equal((await app.pollPayout(payout)).status, "AWAITING_CONFIRMATION", await answer().text());
  }
  assert.equal(await user.balance(), 38_000);
});

Deno.test("a refused payout says why", async () => {
  const { payout } = await withdrawTo(NUMBERS.refusal);
  has(payout, {
    status: "REFUNDED",
    failureReason: "Invalid mobile number or operator not supported",
    completedAt: null,
  });
});

Deno.test("a payout in progress ends either way, and its owner is told", async () => {
  for (
    const [number, status, balance, news] of [[NUMBERS.slowSuccess, "COMPLETED", 38_000, /has been paid/], [
      NUMBERS.slowFailure,
      "REFUNDED",
      50_000,
      /refunded/,
    ]]
  ) {
    const { user, payout } = await withdrawTo(number);
    await app.runJob("poll-payouts");
    assert.equal((await user.withdrawalStatus(payout)).status, "AWAITING_CONFIRMATION", "it is not due yet");
    assert.equal((await app.pollPayout(payout)).status, status);
    assert.equal(await user.balance(), balance);
    await app.runJob("send-notices");
    assert.match((await user.messages())[0], news);
  }
});

Deno.test("a payout that times out is neither refunded nor sent again", async () => {
  const { user, payout } = await withdrawTo(NUMBERS.timeout);
  assert.equal(payout.status, "AWAITING_CONFIRMATION");
  assert.equal((await app.pollPayout(payout)).status, "COMPLETED");
  assert.equal(app.gateway.sentTo("/process").length, 1);
  assert.equal(await user.balance(), 38_000);
});

Deno.test("the debit and the id are committed before the send, with no transaction left open", async () => {
  let seen;
  app.gateway.on("/process", async ({ fields }) => {
    [seen] = await app.sql`
      select p.status, a.balance, (select count(*)::int from pg_stat_activity where state like 'idle in%') as open
      from disbursement.payouts p join ledger.accounts a on a.owner_id = p.user_id where transid = ${fields.transid}`;
  });
  await withdrawTo();
  assert.deepEqual(seen, { status: "PROCESSING", balance: "38000.00", open: 0 });
});

Deno.test("an unknown outcome goes to review, is asked about hourly, and Selcom can still settle it", async () => {
  await app.settings({ payoutMaxPolls: 3 });
  const { user, payout } = await withdrawTo(NUMBERS.ambiguous);
  for (const _ of [1, 2]) assert.equal((await app.pollPayout(payout)).status, "AWAITING_CONFIRMATION");
  assert.equal(hours(await app.pollPayout(payout)), 1);
  const { status, supportRef } = await user.withdrawalStatus(payout);
  assert.equal(status, "MANUAL_REVIEW");
  assert.equal(await user.balance(), 38_000);

  has(await app.pollPayout(payout), { status: "MANUAL_REVIEW", support_ref: supportRef });
  await app.runJob("send-notices");
  assert.equal((await user.messages()).filter((text) => text.includes(supportRef)).length, 1);

  app.gateway.on("/query", selcomSays("000", "SUCCESS"));
  has(await app.pollPayout(payout), { status: "COMPLETED", next_poll_at: null });
});

Deno.test("a payout that was refunded because a status query reported a failure is watched daily for 30 days", async () => {
  const { user, payout } = await withdrawTo(NUMBERS.slowFailure);
  for (const _ of [1, 2]) assert.equal(hours(await app.pollPayout(payout)), 24);
  await app
    .sql`update disbursement.payouts set settled_at = now() - interval '31 days' where user_id = ${user.id}`;
  assert.equal((await app.pollPayout(payout)).next_poll_at, null);
  assert.equal(await user.balance(), 50_000);
});

Deno.test("a refunded payout that Selcom pays late becomes a finding, and moves nothing", async () => {
  const { user, payout } = await withdrawTo(NUMBERS.slowFailure);
  await app.pollPayout(payout);
  app.gateway.on("/query", selcomSays("000", "SUCCESS"));
  assert.equal((await app.pollPayout(payout)).status, "REFUNDED");
  assert.deepEqual(await app.findings(payout.disbursementRequestId), ["PAYOUT_CONTRADICTED"]);
  assert.equal(await user.balance(), 50_000);
});

Deno.test("a payout left in PROCESSING by a killed worker is recovered by a query alone", async () => {
  await app.settings({ payoutMaxPolls: 1 });
  for (const [reachesSelcom, status] of [[true, "COMPLETED"], [false, "MANUAL_REVIEW"]]) {
    app.gateway.reset();
    const user = await app.funded(50_000, {});
    const started = await user.startWithdrawal();
    const answer = await user.answer(started);

    await using worker = await new FunctionProcess("api", { ...app.stack.env, SELCOM_TIMEOUT_MS: "30000" })
      .start();
    app.gateway.on("/process", async ({ passOn }) => {
      if (reachesSelcom) await passOn();
      await worker.kill();
      return silence();
    });
    await assert.rejects(user.at(worker.url).post("/api/v1/disbursement/confirm", answer));

    assert.equal((await user.withdrawalStatus(ok(started))).status, "PROCESSING");
    assert.equal((await app.pollPayout(ok(started))).status, status);
    assert.equal(app.gateway.sentTo("/process").length, 1);
    assert.equal(await user.balance(), 38_000);
  }
});
