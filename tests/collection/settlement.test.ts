import { useApp } from "../support/app.ts";
import { assert, atOnce, has, ok } from "../support/assert.ts";
import { minutesToWait } from "../support/clock.ts";
import { NUMBERS } from "../support/user.ts";
import { htmlPage, orderIs, selcomSays, silence } from "../support/wiretap.ts";

const app = useApp({ env: { SELCOM_TIMEOUT_MS: "3000" } });

async function webhook(order_id) {
  const reply = await app.anyone.post("/api/selcom/webhook", {
    order_id,
    payment_status: "COMPLETED",
    result: "SUCCESS",
    resultcode: "000",
    amount: "50000",
  });
  assert.deepEqual([reply.status, reply.body], [200, {}]);
}

async function started(fields) {
  const user = await app.user();
  const topUp = ok(await user.startTopUp(fields));
  return { user, topUp, orderId: await app.orderId(topUp) };
}

async function expire({ collectionRequestId }, ago = "1 second") {
  await app
    .sql`update collection.requests set expires_at = now() - ${ago}::interval where id = ${collectionRequestId}`;
}

Deno.test("a webhook is only a hint: a forged one credits nothing", async () => {
  const { user, orderId } = await started();
  await webhook(orderId);
  assert.equal(app.gateway.sentTo("/order-status").length, 1);
  assert.equal(await user.balance(), 0);
});

Deno.test("a webhook for an unknown order reveals nothing and costs no call", async () => {
  for (const orderId of ["HZT0", 12, undefined]) await webhook(orderId);
  assert.deepEqual(app.gateway.calls, []);
});

Deno.test("one webhook delivered 20 times at once credits once", async () => {
  const { user, orderId } = await started({ msisdn: NUMBERS.noWebhook });
  await atOnce(20, () => webhook(orderId));
  assert.equal(await user.balance(), 50_000);
});

Deno.test("webhooks make us ask about an order at most once a second", async () => {
  const { orderId } = await started();
  const began = Date.now();
  await atOnce(20, () => webhook(orderId));
  const asked = app.gateway.sentTo("/order-status").length;
  assert(asked >= 1 && asked <= 1 + (Date.now() - began) / 1000, `Asked ${asked} times`);
});

Deno.test("a webhook, a poll and the job that all see the payment credit it once", async () => {
  const { user, topUp, orderId } = await started({ msisdn: NUMBERS.noWebhook });
  const { promise: allAsking, resolve } = Promise.withResolvers();
  app.gateway.on("/order-status", async () => {
    if (app.gateway.sentTo("/order-status").length === 3) resolve();
    await allAsking;
  });
  await Promise.all([webhook(orderId), user.topUpStatus(topUp), app.checkTopUp(topUp)]);
  assert.equal(await user.balance(), 50_000);
});

Deno.test("without a webhook, the app's poll finds the payment, and so does the job", async () => {
  const [polled, checked] = [
    await started({ msisdn: NUMBERS.noWebhook }),
    await started({ msisdn: NUMBERS.noWebhook }),
  ];
  assert.equal(await polled.user.balance(), 0);
  assert.equal((await polled.user.topUpStatus(polled.topUp)).status, "COMPLETED");
  has(await app.checkTopUp(checked.topUp), { status: "COMPLETED" });
  assert.equal(await checked.user.balance(), 50_000);
});

Deno.test("an eager app does not make us ask Selcom on every poll", async () => {
  await app.settings({ collectionPollSeconds: 600 });
  const { user, topUp } = await started();
  await atOnce(10, () => user.topUpStatus(topUp));
  assert.equal(app.gateway.sentTo("/order-status").length, 1);
});

Deno.test("a payment in progress ends either way", async () => {
  for (
    const [msisdn, status, balance] of [[NUMBERS.slowSuccess, "COMPLETED", 50_000], [
      NUMBERS.slowFailure,
      "FAILED",
      0,
    ], [NUMBERS.ambiguous, "AWAITING_CUSTOMER_ACTION", 0]]
  ) {
    const { user, topUp } = await started({ msisdn });
    assert.equal((await app.checkTopUp(topUp)).status, "AWAITING_CUSTOMER_ACTION");
    assert.equal((await app.checkTopUp(topUp)).status, status);
    assert.equal(await user.balance(), balance);
  }
});

Deno.test("every spelling of a cancellation fails the request, and nothing unclear does", async () => {
  const answers = [
    ...["CANCELLED", "USERCANCELLED", "USERCANCELED", "CANCEL", "REJECTED", "FAILED"].map((
      status,
    ) => [orderIs(status, "50000"), "FAILED"]),
    ...[
      orderIs("COMPLETE", "50000"),
      orderIs("REVERSED", "50000"),
      selcomSays("000", "SUCCESS"),
      selcomSays("000", "SUCCESS", "", {
        data: [{ order_id: "another", payment_status: "COMPLETED", amount: "50000" }],
      }),
      selcomSays("404", "FAIL"),
      selcomSays("403", "FAIL", "Source IP not whitelisted (4032)", { status: 403 }),
      htmlPage(200),
    ].map((answer) => [answer, "AWAITING_CUSTOMER_ACTION"]),
  ];
  for (const [answer, status] of answers) {
    const { user, topUp } = await started();
    app.gateway.on("/order-status", answer);
    assert.equal((await user.topUpStatus(topUp)).status, status);
  }
});

Deno.test("a push that times out leaves the request waiting, and the checks settle it", async () => {
  app.gateway.on("/wallet-payment", async ({ passOn }) => (await passOn(), silence()));
  const { topUp } = await started({ msisdn: NUMBERS.noWebhook });
  assert.equal(topUp.status, "AWAITING_CUSTOMER_ACTION");
  assert.equal((await app.checkTopUp(topUp)).status, "COMPLETED");
});

Deno.test("a different amount credits nothing, and becomes one finding", async () => {
  const { user, topUp } = await started({ msisdn: NUMBERS.wrongAmount });
  await app.checkTopUp(topUp);
  assert.equal(await user.balance(), 0);
  assert.deepEqual(await app.findings(topUp.collectionRequestId), ["TOP_UP_AMOUNT_DIFFERS"]);
});

Deno.test("an unanswered request expires", async () => {
  const { user, topUp } = await started();
  await expire(topUp);
  assert.equal((await user.topUpStatus(topUp)).status, "EXPIRED");
  await app.runJob("expire-top-ups");
  assert.equal((await app.checkTopUp(topUp)).status, "EXPIRED");
});

Deno.test("a late payment is credited once, even to a deactivated wallet, and its owner is told", async () => {
  const { user, topUp, orderId } = await started();
  await expire(topUp);
  await app.runJob("expire-top-ups");
  await app.sql`update wallet.wallets set deactivated_by = 'ADMIN' where user_id = ${user.id}`;
  assert.equal((await user.startTopUp()).body.code, "WALLET_INACTIVE");

  await app.simulator("POST", `/orders/${orderId}/pay`);
  await webhook(orderId);
  assert.equal((await user.topUpStatus(topUp)).status, "COMPLETED");
  assert.equal(await user.balance(), 50_000);
  await app.runJob("send-notices");
  assert.match((await user.messages())[0], /^Your top-up of 50,000 TZS has arrived/);
});

Deno.test("a payment that follows a failure is credited too", async () => {
  const { user, topUp, orderId } = await started();
  await app.simulator("POST", `/orders/${orderId}/cancel`);
  has(await user.topUpStatus(topUp), { status: "FAILED", failureReason: "The payment was cancelled." });
  app.gateway.on("/order-status", orderIs("COMPLETED", "50000.00"));
  has(await app.checkTopUp(topUp), { status: "COMPLETED", failure_reason: null });
});

Deno.test("checks on an expired request back off, and stop after a week", async () => {
  const { topUp } = await started();
  await expire(topUp);
  await app.runJob("expire-top-ups");
  const minutesAfter = async (ago) => {
    await expire(topUp, ago);
    return minutesToWait(await app.checkTopUp(topUp));
  };
  assert.deepEqual(
    [await minutesAfter("1 hour"), await minutesAfter("6 days"), await minutesAfter("8 days")],
    [30, 360, null],
  );
});
