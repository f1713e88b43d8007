/** A route checks a request first. These call the procedures behind it directly, as a faulty route might. */
import { decodeJwt } from "jose";
import { startLive, useApp, walletOf } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { backdate } from "../support/clock.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

const NO_ROW = /returned no rows/;

/** Runs `select call` with the user's claims, and gives its value. */
const callAs = ({ app, id, token }, call) =>
  app.sql.begin(async (sql) => {
    await sql`
      select set_config('request.jwt.claims', ${JSON.stringify(decodeJwt(token))}, true),
        set_config('request.jwt.claim.sub', ${id}, true)`;
    return (await sql.unsafe(`select ${call} as value`))[0].value;
  });

Deno.test("a payout is debited only by its owner, and is debited and sent only once", async () => {
  const [owner, stranger] = [
    await app.funded(50_000, { destination: NUMBERS.ambiguous }),
    await app.funded(),
  ];
  const { disbursementRequestId: id } = ok(await owner.startWithdrawal());
  const debit = `disbursement.debit('${id}', 1000)`;
  await assert.rejects(callAs(stranger, debit), NO_ROW);
  const [{ transid }] = await app.sql`select transid from disbursement.payouts where id = ${id}`;
  await assert.rejects(
    callAs(owner, `disbursement.record_answer('${transid}', true, 'FAILED', 'No')`),
    NO_ROW,
  );

  await callAs(owner, debit);
  for (const again of [debit, `disbursement.start_sending('${id}', 1000)`]) {
    await assert.rejects(callAs(owner, again), NO_ROW);
  }
  assert.deepEqual([await owner.balance(), await stranger.balance()], [38_000, 50_000]);
});

Deno.test("a transfer is posted only by its sender", async () => {
  const [sender, recipient] = [await app.funded(), await app.funded()];
  const { transferId } = ok(await sender.startTransfer(recipient));
  await assert.rejects(callAs(recipient, `transfers.post('${transferId}')`), NO_ROW);
});

Deno.test("a code is checked and sent again only for its owner, and a used one is neither", async () => {
  const [owner, stranger] = [await app.funded(50_000, {}), await app.user()];
  const answer = await owner.answer(await owner.startWithdrawal());
  const verify = `otp.verify('${answer.otpToken}', 'wrong')`;
  async function resentTo(user) {
    await backdate(app, "otp.codes", "resend_at", "1 second", { token: answer.otpToken });
    return (await callAs(user, `otp.repeat('${answer.otpToken}', '{"hash": "new", "timeoutMs": 1}')`)).sendTo;
  }
  await assert.rejects(callAs(stranger, verify), /OTP_INVALID/);
  assert.equal(await resentTo(stranger), null);

  ok(await owner.confirm(answer));
  await assert.rejects(callAs(owner, verify), /OTP_INVALID/);
  assert.equal(await resentTo(owner), null);
});

Deno.test("only a super admin asks for an approval or, on a live service, makes money", async () => {
  await using live = await startLive();
  const staff = await live.admin("STAFF_ADMIN");
  const { walletId } = await walletOf(await live.user());
  const adjustment =
    `(gen_random_uuid(), '${staff.id}', 'CREDIT', 'k', '', '${walletId}', 1, 'A gift', now())`;
  for (
    const call of [
      `wallet.post_adjustment(${adjustment}::wallet.adjustments)`,
      "approvals.open('{}', '{}', 'SETTINGS_CHANGED', 'Change nothing')",
    ]
  ) await assert.rejects(callAs(staff, call), /FORBIDDEN/, call);
});
