/** Nothing fails quietly: it is tried again, and then a person is told. */
import { useApp } from "../support/app.ts";
import { assert, eventually, has, ok, refused } from "../support/assert.ts";
import { breaking } from "../support/faults.ts";
import { offer, pay, registerMerchant, statusOf } from "../support/market.ts";
import { redeploy } from "../support/redeploy.ts";
import { newPhone, NUMBERS } from "../support/user.ts";
import { htmlPage, selcomSays, silence } from "../support/wiretap.ts";

const app = useApp();
Deno.test.beforeEach(async () => void await app.sql`update books.findings set closed_at = now()`);

async function sendNoticesNow() {
  await app.sql`update notices.outbox set next_attempt_at = now()`;
  await app.runJob("send-notices");
}

Deno.test("a payout or a top-up that throws each time is a finding at the third try, until it succeeds", async () => {
  const user = await app.funded(50_000, { destination: NUMBERS.slowSuccess });
  const [payout, topUp] = [await user.withdraw(), ok(await user.startTopUp({ msisdn: NUMBERS.noWebhook }))];
  for (
    const [id, run] of [[payout.disbursementRequestId, () => app.pollPayout(payout)], [
      topUp.collectionRequestId,
      () => app.checkTopUp(topUp),
    ]]
  ) {
    {
      await using _fault = await breaking(app, "insert on ledger.postings");
      const seen = [];
      for (const _ of [1, 2, 3]) await run(), seen.push(await app.openKinds(id));
      assert.deepEqual(seen, [[], [], ["JOB_STUCK"]]);
      assert.match((await app.openFindings(id))[0].message, /Disk on fire/);
    }
    assert.deepEqual([(await run()).status, await app.openKinds(id)], ["COMPLETED", []]);
  }
});

Deno.test("a group's refund that failed is a finding, and is tried again", async () => {
  const buyer = await app.funded();
  const checkout = ok(await offer(await app.user(), { group: { seats: 2 } }));
  const order = ok(await pay(buyer, checkout));
  await app.sql`update orders.checkouts set expires_at = now() where id = ${checkout.checkoutId}`;
  {
    await using _fault = await breaking(app, "insert on ledger.postings");
    await app.runJob("expire-checkouts");
    assert.deepEqual(await app.openKinds(order.orderId), ["ORDER_STUCK"]);
  }
  await app.runJob("end-stranded-orders");
  assert.deepEqual(
    [await statusOf(buyer, order), await buyer.balance(), await app.openKinds(order.orderId)],
    ["CANCELLED", 50_000, []],
  );
});

Deno.test("a job in the database that fails twice running is a finding, and a nightly one at once", async () => {
  const ran = async (name, status) => {
    await app.sql`
      insert into cron.job_run_details (jobid, status, return_message)
      select jobid, ${status}, 'deadlock' from cron.job where jobname = ${name}`;
    await app.runJob("check-books");
    return (await app.openKinds(name)).length;
  };
  const seen = [];
  for (const status of ["failed", "succeeded", "failed", "failed"]) {
    seen.push(await ran("hazina-expire-top-ups", status));
  }
  assert.deepEqual([seen, await ran("hazina-clean-up-channels", "failed")], [[0, 0, 0, 1], 1]);
  await app.sql`delete from cron.job_run_details`;
});

for (
  const [code, words, status, subject] of [
    ["990", "Insufficient account balance", 200, "SELCOM_FLOAT"],
    ["403", "Source IP not whitelisted (4032)", 403, "walletcashin/process"],
    ["403", "API endpoint not enabled for the vendor (4035)", 403, "walletcashin/process"],
  ]
) {
  Deno.test(`a payout refused with "${words}" is a finding at once, and the customer is not blamed`, async () => {
    const [user, merchant] = [await app.funded(50_000, {}), await registerMerchant(app)];
    app.gateway.on("/process", selcomSays(code, "FAIL", words, { status }));
    const payout = await user.withdraw();
    assert.match(payout.failureReason, /a problem on our side/);
    refused(
      await merchant.post("/api/payment", { msisdn: newPhone(), amount: 1000, name: "Payee" }),
      400,
      /on our side/,
    );

    const [{ message }] = await app.openFindings(subject);
    assert(message.endsWith(`${words} (code ${code})`), message);
    const { content } = ok(await app.reader.get(`/admin/disbursements?q=${payout.disbursementRequestId}`));
    has(content[0], { status: "REFUNDED", lastAnswer: words });
  });
}

Deno.test("a query that is shut out refunds nothing, even under HTTP 200", async () => {
  const payout = await (await app.funded(50_000, { destination: NUMBERS.slowSuccess })).withdraw();
  app.gateway.on("/query", selcomSays("4032", "FAIL", "Source IP not whitelisted"));
  assert.equal((await app.pollPayout(payout)).status, "AWAITING_CONFIRMATION");
  assert.deepEqual(await app.openKinds("walletcashin/query"), ["SELCOM_REFUSES_US"]);
});

Deno.test("a top-up that is refused for our fault says so in our words, and staff read Selcom's", async () => {
  const user = await app.user();
  app.gateway.on(
    "/create-order",
    selcomSays("403", "FAIL", "Source IP not whitelisted (4032)", { status: 403 }),
  );
  refused(await user.startTopUp(), 400, /: Top-ups are not available at the moment/);
  assert.deepEqual(await app.openKinds("create-order-minimal"), ["SELCOM_REFUSES_US"]);
  const [row] = ok(await app.reader.get(`/admin/collections?q=${user.id}`)).content;
  assert.deepEqual([/4032/.test(row.failureReason), /4032/.test(row.lastAnswer)], [false, true]);
});

Deno.test("an SMS gateway that refuses us is a finding at once, with its code, and one bad number is not", async () => {
  const user = await app.user({ phone: NUMBERS.noSms });
  assert.equal((await user.startAddingChannel()).status, 503);
  assert.deepEqual(await app.openKinds("beem"), []);
  app.gateway.on("/sms/", () => Response.json({ code: 102, message: "Insufficient balance" }));
  assert.equal((await user.startAddingChannel()).status, 503);
  assert.match((await app.openFindings("beem"))[0].message, /code 102/);
});

Deno.test("the job waits longer for a slow SMS gateway than a request for an OTP does", async () => {
  const [user, phone, env] = [await app.user(), newPhone(), { SMS_TIMEOUT_MS: "1000" }];
  await using _api = redeploy(app, "api", env);
  await using _jobs = redeploy(app, "jobs", env);
  await app.sql`delete from notices.outbox`;
  await app.sql`select notices.enqueue(${phone}, 'Slow')`;

  // The gateway gets the notice first, and answers it only after the request for an OTP has given up.
  const otpGaveUp = Promise.withResolvers();
  app.gateway.on("/sms/", ({ fields }) => fields.message === "Slow" ? otpGaveUp.promise : silence());
  const sending = sendNoticesNow();
  await eventually(() => app.gateway.sentTo("/sms/").length === 1);
  await user.startAddingChannel().finally(() => otpGaveUp.resolve());
  await sending;

  await sendNoticesNow();
  assert.deepEqual(app.gateway.sentTo("/sms/").map(({ message }) => message === "Slow"), [true, false]);
});

Deno.test("a notice that may have gone out is sent three times at most, and is then a finding", async () => {
  await app.sql`delete from notices.outbox`;
  const [{ id }] = await app.sql`
    insert into notices.outbox (phone, message) values (${newPhone()}, 'Unanswered') returning id`;
  app.gateway.on("/sms/", htmlPage(504));
  for (const _ of [1, 2, 3, 4]) await sendNoticesNow();
  assert.deepEqual([app.gateway.sentTo("/sms/").length, await app.findings(id)], [3, ["NOTICE_UNDELIVERED"]]);
});
