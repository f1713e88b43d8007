import { startLive, useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs, tally } from "../support/assert.ts";
import { eventsAbout } from "../support/events.ts";
import { historyOf } from "../support/market.ts";
import { newPhone, wrong } from "../support/user.ts";
import { freeze } from "../support/wallets.ts";

const app = useApp();

const confirm = (user, answer) => user.post("/transfers/confirm", answer);
const masked = ({ phone }) => `${phone.slice(0, 4)}****${phone.slice(-3)}`;

Deno.test("transfers start off on a live service, and on in a sandbox", async () => {
  await using live = await startLive();
  refusedAs(await (await live.user()).startTransfer(await live.user()), 400, "TRANSFERS_OFF");
  assert.equal(app.defaults.transfersEnabled, true);
});

Deno.test("a transfer names its recipient, moves the money at once with its fee, and tells both", async () => {
  await app.settings({ transferFee: 150 });
  const sender = await app.funded();
  const recipient = await app.user({ user_metadata: { name: "Asha Mrisho", locale: "sw" } });
  const revenue = (await app.systemBalances()).PLATFORM_REVENUE;

  const started = await sender.startTransfer({ phone: `0${recipient.phone.slice(3)}` }, {
    amount: 10_000.5,
    note: "Rent",
  });
  has(ok(started), { status: "PENDING_OTP", fee: 150, totalDebited: 10_150.5, recipientName: "As*** Mr***" });
  assert(
    (await sender.messages())[0].includes(`10,000.50 TZS to the wallet of As*** Mr*** ${masked(recipient)}`),
  );
  await app.settings({ transferFee: 900 });
  assert.equal(await sender.balance(), 50_000);

  const done = ok(await confirm(sender, await sender.answer(started)));
  has(done, { status: "COMPLETED", fee: 150 });
  assert.deepEqual(ok(await sender.get(`/transfers/${done.transferId}`)), done);
  assert.deepEqual((await historyOf(sender)).at(-1), ["TRANSFER_OUT", -10_150.5]);
  assert.deepEqual(await historyOf(recipient), [["TRANSFER_IN", 10_000.5]]);
  assert.equal((await app.systemBalances()).PLATFORM_REVENUE - revenue, 150);

  const [row] = ok(await recipient.get("/transaction-history")).content;
  assert(row.transferId === done.transferId && row.description.endsWith(": Rent"));
  assert((await app.textsTo(sender))[0].endsWith(done.transactionRef));
  assert.match((await recipient.messages())[0], /^Umepokea .*10,000.50/);
  assert.deepEqual([await eventsAbout(app, done.transferId), await app.breaches()], [
    ["transfer.completed"],
    [],
  ]);

  const staff = await app.admin("STAFF_ADMIN");
  for (const q of [recipient.phone, sender.id, done.transactionRef]) {
    has(ok(await staff.get(`/admin/transfers?q=${q}`)).content[0], {
      transferId: done.transferId,
      recipientName: "Asha Mrisho",
    });
  }
  has(ok(await staff.get(`/admin/search?q=${done.transactionRef}`))[0], {
    kind: "TRANSFER",
    id: done.transferId,
  });
});

Deno.test("a repeated start is the same transfer, and its OTP moves the money once", async () => {
  const [sender, recipient] = [await app.funded(), await app.user()];
  const starts = await atOnce(3, () => sender.startTransfer(recipient, { idempotencyKey: "k" }));
  assert.equal(new Set(starts.map((reply) => ok(reply).transferId)).size, 1);
  refusedAs(
    await sender.startTransfer(recipient, { idempotencyKey: "k", amount: 5 }),
    400,
    "IDEMPOTENCY_KEY_REUSED",
  );

  const answer = await sender.answer(starts[0]);
  refusedAs(await confirm(sender, wrong(answer)), 400, "OTP_INVALID");
  assert.equal((await confirm(recipient, answer)).status, 400);
  assert.equal((await sender.confirm(answer)).status, 400);
  assert.deepEqual(tally(await atOnce(4, () => confirm(sender, answer))), { OK: 1, ALREADY_PROCESSING: 3 });
  assert.equal(ok(await sender.startTransfer(recipient, { idempotencyKey: "k" })).status, "COMPLETED");
  assert.deepEqual([await sender.balance(), await recipient.balance()], [40_000, 10_000]);
});

Deno.test("opposing transfers at once neither deadlock nor overspend", async () => {
  const users = await atOnce(3, () => app.funded(10_000));
  const confirmations = [];
  for (const [index, sender] of [...users, ...users, ...users, ...users].entries()) {
    const recipient = users[(index + 1 + Math.floor(index / 6)) % 3];
    const answer = await sender.answer(await sender.startTransfer(recipient, { amount: 7000 }));
    confirmations.push({ sender, recipient, answer });
  }
  const replies = await Promise.all(confirmations.map(({ sender, answer }) => confirm(sender, answer)));
  const { OK, INSUFFICIENT_BALANCE = 0 } = tally(replies);
  assert(OK >= 3 && OK + INSUFFICIENT_BALANCE === 12, JSON.stringify(tally(replies)));
  const made = confirmations.filter((_, at) => replies[at].status === 200);
  for (const user of users) {
    const count = (side) => made.filter((each) => each[side] === user).length;
    assert.equal(await user.balance(), 10_000 + 7000 * (count("recipient") - count("sender")));
  }
});

Deno.test("transfers and withdrawals share the daily limit, which fees do not count against", async () => {
  await app.settings({ dailyWithdrawalLimit: 20_000, transferFee: 100 });
  const [sender, recipient] = [await app.funded(100_000, {}), await app.user()];
  const early = await sender.answer(await sender.startTransfer(recipient, { amount: 5001 }));
  await sender.withdraw({ amount: 5000 });
  ok(await sender.transfer(recipient, { amount: 10_000 }));
  refusedAs(await sender.startWithdrawal({ amount: 5001 }), 400, "DAILY_LIMIT_EXCEEDED");
  refusedAs(await confirm(sender, early), 400, "DAILY_LIMIT_EXCEEDED");
  ok(await sender.transfer(recipient, { amount: 5000 }));
  await app
    .sql`update transfers.transfers set completed_at = completed_at - interval '1 day' where sender_id = ${sender.id}`;
  ok(await confirm(sender, early));
});

Deno.test("whatever stops a transfer stops it both when it starts and when it is confirmed", async () => {
  const stops = [
    ["PAYOUTS_PAUSED", () => app.settings({ payoutsPaused: true })],
    ["TRANSFERS_OFF", () => app.settings({ transfersEnabled: false })],
    ["AMOUNT_ABOVE_MAXIMUM", () => app.settings({ maxWithdrawal: 9999 })],
    ["WALLET_INACTIVE", (sender) => freeze(sender)],
    ["RECIPIENT_NOT_FOUND", (_, recipient) => freeze(recipient)],
    [
      "RECIPIENT_NOT_FOUND",
      (_, { id }) => app.sql`update auth.users set phone = ${newPhone()} where id = ${id}`,
    ],
    [
      "PHONE_RECENTLY_CHANGED",
      ({ id }) => app.sql`update auth.users set phone = ${newPhone()} where id = ${id}`,
    ],
    [
      "INSUFFICIENT_BALANCE",
      async (sender) => ok(await sender.transfer(await app.user(), { amount: 40_000.01 })),
    ],
  ];
  for (const [code, stop] of stops) {
    const [sender, recipient] = [await app.funded(), await app.user()];
    const answer = await sender.answer(await sender.startTransfer(recipient));
    await stop(sender, recipient);
    const replies = [await sender.startTransfer(recipient), await confirm(sender, answer)];
    assert.deepEqual([...replies.map(({ body }) => body.code), await recipient.balance()], [code, code, 0]);
    await app.settings({ payoutsPaused: false, transfersEnabled: true, maxWithdrawal: 10_000_000 });
  }
});

Deno.test("a number that has passed to someone else since the OTP was sent is not paid", async () => {
  const [sender, recipient] = [await app.funded(), await app.user()];
  const answer = await sender.answer(await sender.startTransfer(recipient));
  await app.sql`update auth.users set phone = ${newPhone()} where id = ${recipient.id}`;
  await app.user({ phone: recipient.phone });
  refusedAs(await confirm(sender, answer), 400, "RECIPIENT_NOT_FOUND");
});

Deno.test("money from a card cannot be sent on while it is on hold", async () => {
  await app.settings({ cardHoldSeconds: 3600 });
  const [sender, recipient] = [await app.funded(), await app.user()];
  await sender.fund(20_000);
  await app.tamper((sql) =>
    sql`update collection.requests set channel = 'CARD', msisdn = null where user_id = ${sender.id} and amount = 20000`
  );
  refusedAs(await sender.startTransfer(recipient, { amount: 50_001 }), 400, "CARD_FUNDS_ON_HOLD");
  ok(await sender.transfer(recipient, { amount: 50_000 }));
});

Deno.test("a transfer may fill a wallet to its cap, and no further", async () => {
  const [sender, recipient] = [await app.funded(), await app.funded()];
  await app.settings({ maxBalance: 60_000 });
  refusedAs(await sender.transfer(recipient, { amount: 10_000.01 }), 400, "RECIPIENT_NOT_FOUND");
  ok(await sender.transfer(recipient));
  assert.deepEqual([await sender.balance(), await recipient.balance()], [40_000, 60_000]);
});

Deno.test("only someone who could pay finds out whose a number is, and only a few times a minute", async () => {
  const [sender, broke, recipient] = [await app.funded(), await app.user(), await app.user()];
  for (const to of [recipient, { phone: newPhone() }]) {
    refusedAs(await broke.startTransfer(to), 400, "INSUFFICIENT_BALANCE");
  }
  refusedAs(await sender.startTransfer(sender), 400, "OWN_WALLET");
  refusedAs(await sender.startTransfer(await app.user({ phone_confirm: false })), 400, "RECIPIENT_NOT_FOUND");
  invalid(await sender.startTransfer(recipient, { amount: 0.5 }), "amount");

  await app.settings({ movesPerMinute: 3 });
  const prober = await app.funded();
  const { RECIPIENT_NOT_FOUND, RATE_LIMITED } = tally(
    await atOnce(10, () => prober.startTransfer({ phone: newPhone() })),
  );
  // The minute may turn in the middle.
  assert(RECIPIENT_NOT_FOUND <= 6 && RECIPIENT_NOT_FOUND + RATE_LIMITED === 10);
});
