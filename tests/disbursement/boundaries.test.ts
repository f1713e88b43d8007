/** Each rule of a withdrawal and its OTP at its very edge, and with other people's beside it. */
import { useApp } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { backdate, minutesToWait } from "../support/clock.ts";
import { newPhone, NUMBERS, wrong } from "../support/user.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";

const app = useApp();

const payoutAgo = ({ disbursementRequestId: id }, column, interval) =>
  backdate(app, "disbursement.payouts", column, interval, { id });
const codesAgo = (user, column, interval) =>
  backdate(app, "otp.codes", column, interval, { user_id: user.id });
const statusOf = async (user, payout) => (await user.withdrawalStatus(payout)).status;

Deno.test("the smallest and the largest withdrawal are taken", async () => {
  await app.settings({ maxWithdrawal: 20_000 });
  const user = await app.funded(50_000, {});
  for (const amount of [1000, 20_000]) ok(await user.startWithdrawal({ amount }));
});

Deno.test("the daily limit can be used to the shilling, and counts only one's own last 24 hours", async () => {
  await app.settings({ dailyWithdrawalLimit: 20_000 });
  const [user, other] = [await app.funded(100_000, {}), await app.funded(50_000, {})];
  await other.withdraw();
  ok(await other.transfer(user, { amount: 5000 }));
  refusedAs(await user.startWithdrawal({ amount: 20_001 }), 400, "DAILY_LIMIT_EXCEEDED");
  await payoutAgo(await user.withdraw({ amount: 20_000 }), "debited_at", "25 hours");

  await payoutAgo(await user.withdraw(), "debited_at", "23 hours");
  for (const ago of ["25 hours", "23 hours"]) {
    const { transferId: id } = ok(await user.transfer(other, { amount: 4000 }));
    await backdate(app, "transfers.transfers", "completed_at", ago, { id });
  }
  refusedAs(await user.startWithdrawal({ amount: 6001 }), 400, "DAILY_LIMIT_EXCEEDED");
  ok(await user.startWithdrawal({ amount: 6000 }));
});

Deno.test("only an unconfirmed withdrawal is abandoned, and not before its day is out", async () => {
  const user = await app.funded(50_000, {});
  const [paid, waiting] = [await user.withdraw(), ok(await user.startWithdrawal())];
  await payoutAgo(paid, "created_at", "25 hours");
  await payoutAgo(waiting, "created_at", "23 hours");
  await app.runJob("end-abandoned-withdrawals");
  assert.deepEqual([await statusOf(user, paid), await statusOf(user, waiting)], ["COMPLETED", "PENDING_OTP"]);
});

Deno.test("a payout is polled at the set pace, and handed to staff with a reference, leaving others as they were", async () => {
  await app.settings({ payoutMaxPolls: 2, payoutPollSeconds: 600 });
  const user = await app.funded(50_000, { destination: NUMBERS.ambiguous });
  const [other, payout] = [await user.withdraw(), await user.withdraw()];
  assert.equal(minutesToWait(await app.pollPayout(payout)), 10);
  await app.pollPayout(payout);
  assert.match((await user.withdrawalStatus(payout)).supportRef, /^SUP-\w{12}$/);

  await app.settings({ payoutMaxPolls: 100 });
  assert.equal((await app.pollPayout(payout)).status, "MANUAL_REVIEW");
  const admin = await app.admin();
  const path = `/admin/disbursements/${payout.disbursementRequestId}/resolve`;
  has(ok(await admin.post(path, { outcome: "COMPLETED", note: "Seen" })), {
    disbursementRequestId: payout.disbursementRequestId,
    failureReason: null,
  });
  has(await user.withdrawalStatus(other), { status: "AWAITING_CONFIRMATION", supportRef: null });
});

Deno.test("the first status query waits for the send's time-out and one poll interval", async () => {
  await app.settings({ payoutPollSeconds: 600 });
  let seen;
  app.gateway.on("/process", async ({ fields }) => {
    [seen] = await app.sql`
      select next_poll_at > debited_at + interval '10 minutes' as "isLate" from disbursement.payouts where transid = ${fields.transid}`;
  });
  await (await app.funded(50_000, {})).withdraw();
  assert(seen.isLate);
});

Deno.test("a settled payout is polled until its 30th day with no finding, or until Selcom contradicts it", async () => {
  const user = await app.funded(50_000, { destination: NUMBERS.slowFailure });
  const [payout, other] = [await user.withdraw(), await user.withdraw()];
  await app.pollPayout(payout);
  await payoutAgo(payout, "settled_at", "29 days");
  assert.deepEqual([
    minutesToWait(await app.pollPayout(payout)),
    await app.findings(payout.disbursementRequestId),
  ], [1440, []]);
  app.gateway.on("/query", selcomSays("000", "SUCCESS"));
  assert.equal((await app.pollPayout(payout)).next_poll_at, null);
  has(await app.pollPayout(other), { status: "COMPLETED", next_poll_at: null });
});

Deno.test("codes count for ten minutes, each resending as one more, and only against their own user", async () => {
  await app.settings({ otpSendsPerTenMinutes: 4 });
  const [other, user] = [await app.funded(50_000, {}), await app.funded(50_000, {})];
  const again =
    async () => (await codesAgo(user, "expires_at", "1 second"),
      user.startWithdrawal({ idempotencyKey: "k" }));
  for (const _ of [1, 2, 3]) ok(await again());
  refusedAs(await again(), 429, "OTP_SEND_LIMIT");
  ok(await other.startWithdrawal());
  await codesAgo(user, "sent_at", "9 minutes");
  refusedAs(await user.startWithdrawal(), 429, "OTP_SEND_LIMIT");
  await codesAgo(user, "sent_at", "11 minutes");
  ok(await user.startWithdrawal());
});

Deno.test("wrong codes pause their own user, and only for a day", async () => {
  await app.settings({ otpFailuresPerDay: 2 });
  const [user, other] = [await app.funded(50_000, {}), await app.funded(50_000, {})];
  const theirs = await other.answer(await other.startWithdrawal());
  const answer = await user.answer(await user.startWithdrawal());
  for (const _ of [1, 2]) refusedAs(await user.confirm(wrong(answer)), 400, "OTP_INVALID");
  ok(await other.confirm(theirs));
  await codesAgo(user, "sent_at", "23 hours");
  refusedAs(await user.startWithdrawal(), 429, "OTP_PAUSED");
  await codesAgo(user, "sent_at", "25 hours");
  ok(await user.confirm(answer));
});

Deno.test("a new code ends the earlier one for the same thing, and no other", async () => {
  const user = await app.funded(50_000, {});
  const withdrawal = await user.answer(await user.startWithdrawal());
  const remove = async () =>
    await user.answer(await user.delete(`/disbursement/channels/${user.channel.channelId}`));
  const confirm = (answer) =>
    user.delete(`/disbursement/channels/${user.channel.channelId}/confirm?${new URLSearchParams(answer)}`);
  const [first, second] = [await remove(), await remove()];
  refusedAs(await confirm(first), 400, "OTP_EXPIRED");
  ok(await confirm(second));
  ok(await user.confirm(withdrawal));
});

Deno.test("a repeated start sends nothing while its own code lives, and a fresh code replaces only its own", async () => {
  const user = await app.funded(50_000, {});
  const start = (idempotencyKey) => user.startWithdrawal({ idempotencyKey });
  const delivered = await user.answer(await start("delivered"));
  app.gateway.on("/sms/", htmlPage(500));
  assert.equal((await start("lost")).status, 503);
  app.gateway.reset();

  ok(await start("delivered"));
  assert.equal(app.gateway.sentTo("/sms/").length, 0);
  const lost = await user.answer(await start("lost"));
  for (const answer of [delivered, lost]) ok(await user.confirm(answer));
});

Deno.test("locking one withdrawal's code fails no other, and a new phone gets no fresh code", async () => {
  await app.settings({ otpAttempts: 1 });
  const user = await app.funded(50_000, {});
  const again = () => user.startWithdrawal({ idempotencyKey: "k" });
  const waiting = ok(await again());
  refusedAs(await user.confirm(wrong(await user.answer(await user.startWithdrawal()))), 400, "OTP_LOCKED");
  assert.equal(await statusOf(user, waiting), "PENDING_OTP");

  await codesAgo(user, "expires_at", "1 second");
  await app.sql`update auth.users set phone = ${newPhone()} where id = ${user.id}`;
  refusedAs(await again(), 400, "PHONE_RECENTLY_CHANGED");
});

Deno.test("a phone that is no longer verified cannot confirm a withdrawal", async () => {
  const user = await app.funded(50_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  await app.sql`update auth.users set phone_confirmed_at = null where id = ${user.id}`;
  assert.deepEqual([(await user.confirm(answer)).status, await user.balance()], [400, 50_000]);
});
