import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, tally } from "../support/assert.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();
const FEES = { requestedAmount: 10_000, platformFee: 500, selcomFee: 1500, totalDebited: 12_000 };

Deno.test("a withdrawal debits the amount with its fees, and sends the amount alone", async () => {
  const user = await app.funded(50_000, { destination: "255712345678" });
  const before = await app.systemBalances();
  const started = await user.startWithdrawal();
  const { otpToken: _, disbursementRequestId, ...fees } = ok(
    started,
    "OTP sent to your verified phone number",
  );
  assert.deepEqual(fees, FEES);
  assert.match(
    (await user.messages())[0],
    /^Your code is \d{6}\. .*10,000 TZS to 255712\*{4}78, SANDBOX CUSTOMER 678/,
  );
  has(await user.withdrawalStatus(ok(started)), {
    status: "PENDING_OTP",
    transactionRef: null,
    completedAt: null,
  });
  assert.equal(await user.balance(), 50_000);

  ok(await user.confirm(await user.answer(started)), "Withdrawal processed successfully");
  const { transactionRef, createdAt, completedAt, ...status } = await user.withdrawalStatus(ok(started));
  has(status, {
    disbursementRequestId,
    ...FEES,
    disbursedAmount: 10_000,
    currency: "TZS",
    destination: "255712****78",
    accountHolderName: "SANDBOX CUSTOMER 678",
    status: "COMPLETED",
    failureReason: null,
    supportRef: null,
  });
  assert.match(transactionRef, /^NXT-TXN-\d{8}-[\dA-F]{8}$/);
  assert(completedAt >= createdAt);
  assert.equal(await user.balance(), 38_000);
  has(app.gateway.sentTo("/process")[0], { amount: 10_000, utilityref: "255712345678" });

  const after = await app.systemBalances();
  assert.deepEqual(
    ["SELCOM_FLOAT", "SELCOM_FEES", "PLATFORM_REVENUE", "PAYOUTS_IN_FLIGHT"].map((name) =>
      after[name] - before[name]
    ),
    [10_000, 1500, 500, 0],
  );
});

Deno.test("each kind of channel is paid, and asked about, through its own product", async () => {
  const wallet = (
    channelType,
    utilitycode,
    prefix,
  ) => [{ channelType, destination: `255${prefix}4999003` }, "walletcashin", { utilitycode }];
  for (
    const [channel, product, fields] of [
      wallet("MPESA", "VMCASHIN", 75),
      wallet("AIRTEL", "AMCASHIN", 78),
      wallet("TIGOPESA", "TPCASHIN", 71),
      wallet("HALOPESA", "HPCASHIN", 62),
      [{ channelType: "SELCOM_PESA" }, "selcompesa", { utilityref: NUMBERS.slowSuccess }],
      [{ channelType: "BANK", bankCode: "CRDB", destination: "0012345999003" }, "qwiksend", {
        recipientFiCode: "CRDBBANK",
        recipientAccount: "0012345999003",
      }],
    ]
  ) {
    const user = await app.funded(50_000, { destination: NUMBERS.slowSuccess, ...channel });
    app.gateway.reset();
    assert.equal((await app.pollPayout(await user.withdraw())).status, "COMPLETED");
    const [sent, asked] = app.gateway.sentTo(`/${product}/`);
    has(sent, fields);
    assert.deepEqual(asked, { transid: sent.transid });
  }
});

Deno.test("starting is refused with the reason, and sends no SMS", async () => {
  const user = await app.funded(11_999, {});
  const usable = user.channel;
  const cooling = await user.addChannel();
  const strangers = await (await app.user()).addChannel();
  app.gateway.reset();

  const start = (fields) => user.startWithdrawal({ ...usable, ...fields });
  refused(
    await start(),
    400,
    "Insufficient balance. You need 12000 TZS (10000 + 500 platform fee + 1500 transfer fee).",
  );
  refused(await start({ amount: 999 }), 400, "Minimum withdrawal amount is 1000 TZS.");
  refused(await start({ amount: 5_000_001 }), 400, "Maximum withdrawal amount is 5000000 TZS.");
  refused(await start(cooling), 400, "This withdrawal channel is not yet active.");
  refused(await start(strangers), 400, "Channel not found.");
  await app.sql`update auth.users set phone_confirmed_at = null where id = ${user.id}`;
  refused(await start(), 400, "Your phone number must be verified before withdrawing.");
  assert.deepEqual(app.gateway.calls, []);
  assert.equal(ok(await user.get("/disbursement")).totalElements, 0);
});

Deno.test("the fees and the destination are fixed when a withdrawal starts", async () => {
  const user = await app.funded(50_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  await app.settings({ platformFee: 9000 });
  ok(await user.deleteChannel(user.channel));
  ok(await user.confirm(answer));
  assert.equal(await user.balance(), 38_000);
  refused(await user.startWithdrawal(), 400, "Channel not found.");
});

Deno.test("a wallet can be emptied exactly, and fees can be waived", async () => {
  await app.settings({ platformFee: 0, selcomFee: 0 });
  const user = await app.funded(10_000, {});
  assert.equal((await user.withdraw()).status, "COMPLETED");
  assert.equal(await user.balance(), 0);
});

Deno.test("one key sent 20 times at once makes one withdrawal and one SMS", async () => {
  const [user, idempotencyKey] = [await app.funded(50_000, {}), newKey()];
  app.gateway.reset();
  const replies = await atOnce(20, () => user.startWithdrawal({ idempotencyKey }));
  for (const reply of replies) assert.deepEqual(ok(reply), ok(replies[0]));
  assert.equal(app.gateway.sentTo("/sms/").length, 1);

  assert.equal(
    (await user.startWithdrawal({ idempotencyKey, amount: 10_001 })).body.code,
    "IDEMPOTENCY_KEY_REUSED",
  );
  ok(await user.confirm(await user.answer(replies[0])));
  refused(
    await user.startWithdrawal({ idempotencyKey }),
    400,
    "Duplicate request — this withdrawal is already being processed.",
  );
});

Deno.test("one OTP confirmed 20 times at once pays once", async () => {
  const user = await app.funded(500_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  const replies = await atOnce(20, () => user.confirm(answer));
  assert.deepEqual(tally(replies), { OK: 1, ALREADY_PROCESSING: 19 });
  refused(replies.find(({ status }) => status !== 200), 400, "This withdrawal is already being processed.");
  assert.equal(app.gateway.sentTo("/process").length, 1);
  assert.equal(await user.balance(), 488_000);
});

async function raceWithdrawals(user, count) {
  const answers = [];
  while (answers.length < count) answers.push(await user.answer(await user.startWithdrawal()));
  return tally(await atOnce(count, (turn) => user.confirm(answers[turn])));
}

Deno.test("withdrawals that together exceed the balance pay only what it covers", async () => {
  const user = await app.funded(40_000, {});
  assert.deepEqual(await raceWithdrawals(user, 10), { OK: 3, INSUFFICIENT_BALANCE: 7 });
  assert.equal(app.gateway.sentTo("/process").length, 3);
  assert.equal(await user.balance(), 4000);
});

Deno.test("the daily limit holds under a race, and frees up after a day", async () => {
  await app.settings({ dailyWithdrawalLimit: 25_000 });
  const user = await app.funded(500_000, {});
  assert.deepEqual(await raceWithdrawals(user, 6), { OK: 2, DAILY_LIMIT_EXCEEDED: 4 });
  refused(
    await user.startWithdrawal(),
    400,
    "Daily withdrawal limit of 25000 TZS exceeded. 5000 TZS of it is left.",
  );
  await app
    .sql`update disbursement.payouts set debited_at = debited_at - interval '25 hours' where user_id = ${user.id}`;
  ok(await user.startWithdrawal());
});

Deno.test("a refunded withdrawal does not count against the daily limit", async () => {
  await app.settings({ dailyWithdrawalLimit: 10_000 });
  const user = await app.funded(50_000, { destination: NUMBERS.refusal });
  for (const _ of [1, 2]) assert.equal((await user.withdraw()).status, "REFUNDED");
});

Deno.test("a freeze or a pause stops a confirmation, and the code still works afterwards", async () => {
  const user = await app.funded(50_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  await app.sql`update wallet.wallets set deactivated_by = 'ADMIN' where user_id = ${user.id}`;
  refused(await user.confirm(answer), 400, "This wallet is deactivated.");
  await app.sql`update wallet.wallets set deactivated_by = null where user_id = ${user.id}`;

  await app.settings({ payoutsPaused: true });
  for (const reply of [await user.confirm(answer), await user.startWithdrawal()]) {
    refused(reply, 400, /^Payouts are paused/);
  }
  await app.settings({ payoutsPaused: false });
  ok(await user.confirm(answer));
});

Deno.test("a quote gives the fees, and the list pages a user's own withdrawals", async () => {
  const [user, stranger] = [await app.funded(100_000, {}), await app.user()];
  assert.deepEqual(ok(await user.get("/disbursement/quote?amount=10,000")), { ...FEES, currency: "TZS" });
  refused(await user.get("/disbursement/quote?amount=5"), 400, "Minimum withdrawal amount is 1000 TZS.");

  const made = [await user.withdraw(), await user.withdraw(), await user.withdraw()];
  has(ok(await user.get("/disbursement?size=2")), {
    content: [made[2], made[1]],
    totalElements: 3,
    totalPages: 2,
    first: true,
    last: false,
  });
  has(ok(await user.get("/disbursement?size=2&page=1")), {
    content: [made[0]],
    numberOfElements: 1,
    last: true,
  });
  has(ok(await stranger.get("/disbursement?size=500")), { content: [], empty: true, size: 100 });
  refused(
    await stranger.get(`/disbursement/status/${made[0].disbursementRequestId}`),
    400,
    "Disbursement request not found",
  );
});

Deno.test("an amount below the minimum is refused with the minimum, even if it is zero or has cents", async () => {
  const user = await app.funded(50_000, {});
  for (const amount of [0, "0.00", 999.5]) {
    for (
      const reply of [
        await user.startWithdrawal({ amount }),
        await user.get(`/disbursement/quote?amount=${amount}`),
      ]
    ) {
      refused(reply, 400, "Minimum withdrawal amount is 1000 TZS.");
    }
  }
  invalid(await user.startWithdrawal({ amount: 1000.5 }), "amount", /whole shillings/);
});
