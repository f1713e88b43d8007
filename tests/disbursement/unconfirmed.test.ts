import { useApp } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";

const app = useApp();

Deno.test("a key that is repeated after its OTP expired sends a fresh code", async () => {
  const user = await app.funded(50_000, {});
  const first = ok(await user.startWithdrawal({ idempotencyKey: "one" }));
  await app.sql`update otp.codes set expires_at = now() where token = ${first.otpToken}`;
  app.gateway.reset();
  const again = await user.startWithdrawal({ idempotencyKey: "one" });
  assert.deepEqual([ok(again), app.gateway.sentTo("/sms/").length], [first, 1]);
  ok(await user.confirm(await user.answer(again)));
  assert.equal(await user.balance(), 38_000);
});

Deno.test("a withdrawal that is not confirmed in a day fails, and even a live code cannot revive it", async () => {
  const user = await app.funded(50_000, {});
  const recent = ok(await user.startWithdrawal());
  const started = await user.startWithdrawal();
  await app.sql`update disbursement.payouts set created_at = now() - interval '25 hours' where id = ${
    ok(started).disbursementRequestId
  }`;
  await app.runJob("end-abandoned-withdrawals");
  has(await user.withdrawalStatus(ok(started)), {
    status: "FAILED",
    failureReason: "It was not confirmed within a day.",
  });
  has(await user.withdrawalStatus(recent), { status: "PENDING_OTP" });
  refusedAs(await user.confirm(await user.answer(started)), 400, "OTP_EXPIRED");
  assert.equal(await user.balance(), 50_000);
});
