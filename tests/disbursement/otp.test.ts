import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, tally } from "../support/assert.ts";
import { newKey, wrong } from "../support/user.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";

const app = useApp();

Deno.test("too many wrong codes fail the withdrawal, and move nothing", async () => {
  const user = await app.funded(50_000, {});
  const started = await user.startWithdrawal();
  const answer = await user.answer(started);
  for (const _ of [1, 2]) refused(await user.confirm(wrong(answer)), 400, "Invalid OTP code.");
  for (const attempt of [wrong(answer), answer]) {
    refused(await user.confirm(attempt), 400, "OTP locked — max attempts exceeded.");
  }
  has(await user.withdrawalStatus(ok(started)), {
    status: "FAILED",
    failureReason: "Too many wrong OTP codes were entered.",
  });
  assert.equal(await user.balance(), 50_000);
});

Deno.test("guesses that race get no more attempts", async () => {
  const user = await app.funded(50_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  assert.deepEqual(tally(await atOnce(20, () => user.confirm(wrong(answer)))), {
    OTP_INVALID: 2,
    OTP_LOCKED: 18,
  });
});

Deno.test("an expired code leaves the withdrawal waiting", async () => {
  const user = await app.funded(50_000, {});
  const started = await user.startWithdrawal();
  await app.sql`update otp.codes set expires_at = now() where token = ${ok(started).otpToken}`;
  refused(await user.confirm(await user.answer(started)), 400, "OTP expired. Please start again.");
  assert.equal((await user.withdrawalStatus(ok(started))).status, "PENDING_OTP");
});

Deno.test("a code is bound to its user and its purpose", async () => {
  const [user, stranger] = [await app.funded(50_000, {}), await app.funded(50_000, {})];
  const forChannel = await user.answer(await user.startAddingChannel());
  const answer = await user.answer(await user.startWithdrawal());
  refused(await user.confirm(forChannel), 400, "Invalid OTP code.");
  refused(await user.confirm({ ...answer, otpToken: "nonsense" }), 400, "Invalid OTP code.");
  refused(await user.post("/disbursement/channels/add/confirm", answer), 400, "Invalid OTP code.");
  for (const _ of [1, 2, 3]) refused(await stranger.confirm(answer), 400, "Invalid OTP code.");
  invalid(await user.confirm({ otpToken: answer.otpToken }), "otpCode", /required/);
  ok(await user.post("/disbursement/confirm", { ...answer, otpCode: Number(answer.otpCode) }));
});

Deno.test("wrong codes across withdrawals pause every OTP flow", async () => {
  await app.settings({ otpFailuresPerDay: 2 });
  const user = await app.funded(50_000, {});
  const answers = [
    await user.answer(await user.startWithdrawal()),
    await user.answer(await user.startWithdrawal()),
  ];
  for (const answer of answers) await user.confirm(wrong(answer));
  for (
    const reply of [
      await user.confirm(answers[0]),
      await user.startWithdrawal(),
      await user.startAddingChannel(),
    ]
  ) {
    refused(reply, 429, /^Too many wrong OTP codes/);
  }
});

Deno.test("a user gets only so many codes in ten minutes", async () => {
  await app.settings({ otpSendsPerTenMinutes: 3 });
  const user = await app.funded(50_000, {});
  assert.deepEqual(tally(await atOnce(6, () => user.startWithdrawal())), { OK: 2, OTP_SEND_LIMIT: 4 });
  assert.equal((await user.messages()).length, 3);
});

Deno.test("when the SMS fails the reply is 503, and the same key sends a fresh code", async () => {
  const [user, idempotencyKey] = [await app.funded(50_000, {}), newKey()];
  app.gateway.on("/sms/", htmlPage(500));
  const reply = await user.startWithdrawal({ idempotencyKey });
  refused(reply, 503, "The OTP could not be sent. Please try again.");
  assert(reply.headers.has("Retry-After"));

  app.gateway.reset();
  const [again] = await atOnce(5, () => user.startWithdrawal({ idempotencyKey }));
  assert.equal(app.gateway.sentTo("/sms/").length, 1);
  ok(await user.confirm(await user.answer(again)));
  assert.equal(ok(await user.get("/disbursement")).totalElements, 1);
});

Deno.test("a long name in any script still makes one plain SMS", async () => {
  app.gateway.on(
    "/namelookup",
    selcomSays("000", "SUCCESS", "", { data: [{ name: `Zoë Ng’ombe 李\0 ${"long ".repeat(40)}` }] }),
  );
  const user = await app.funded(50_000, {});
  ok(await user.startWithdrawal());
  const [text] = await user.messages();
  assert.match(text, /10,000 TZS to .*Zoe Ng'ombe Li long/);
  assert(text.length <= 160);
});

Deno.test("a repeated key gets no fresh code for a channel that was deleted, or from a frozen wallet", async () => {
  const user = await app.funded(50_000, {});
  const again = () => user.startWithdrawal({ idempotencyKey: "k" });
  const { otpToken } = ok(await again());
  await app.sql`update otp.codes set expires_at = now() where token = ${otpToken}`;

  const path = `/wallet/${ok(await user.get("/wallet/my-wallet")).walletId}`;
  ok(await user.put(`${path}/deactivate`, { reason: "Lost phone" }));
  assert.equal((await again()).body.code, "WALLET_INACTIVE");
  ok(await user.put(`${path}/activate`));
  await app.sql`update channels.channels set has_new_holder = true where id = ${user.channel.channelId}`;
  assert.equal((await again()).body.code, "CHANNEL_HOLDER_CHANGED");
  ok(await user.deleteChannel(user.channel));
  assert.equal((await again()).body.code, "CHANNEL_NOT_FOUND");
});
