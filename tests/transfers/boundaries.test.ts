/** Each rule of a transfer at its very edge, and with other transfers beside it. */
import { useApp } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { backdate } from "../support/clock.ts";

const app = useApp();

Deno.test("the largest transfer is taken, and its fee must be there too", async () => {
  await app.settings({ maxWithdrawal: 20_000, transferFee: 100 });
  const [sender, recipient] = [await app.funded(20_099), await app.user()];
  refusedAs(await sender.startTransfer(recipient, { amount: 20_000 }), 400, "INSUFFICIENT_BALANCE");
  ok(await sender.post("/wallet/topup", { amount: 1 }));
  ok(await sender.transfer(recipient, { amount: 20_000 }));
});

Deno.test("a key is its sender's own, even when the recipient has used the same", async () => {
  const [first, second] = [await app.funded(), await app.funded()];
  const waiting = ok(await first.startTransfer(second, { amount: 5 }));
  ok(await first.transfer(second, { idempotencyKey: "k", amount: 700 }));
  ok(await second.transfer(first, { idempotencyKey: "k", amount: 200 }));
  has(ok(await first.get(`/transfers/${waiting.transferId}`)), { status: "PENDING_OTP" });
  assert.equal(await first.balance(), 49_500);
});

Deno.test("a repeated start gets a fresh code only if the transfer could still be made", async () => {
  const [sender, recipient] = [await app.funded(), await app.user()];
  const again = () => sender.startTransfer(recipient, { idempotencyKey: "k" });
  ok(await again());
  await app.settings({ transfersEnabled: false });
  ok(await again());
  await backdate(app, "otp.codes", "expires_at", "1 second", { user_id: sender.id });
  refusedAs(await again(), 400, "TRANSFERS_OFF");
  await app.settings({ transfersEnabled: true });
  ok(await sender.post("/transfers/confirm", await sender.answer(await again())));
});

Deno.test("a long name is cut to 26 characters, a masked phone is not masked again, and a backend cannot be paid", async () => {
  const named = { user_metadata: { name: "Asha Binti Juma Mrisho Kikwete Mwinyi" } };
  const [sender, recipient, nameless] = [
    await app.user(named),
    await app.user(named),
    await app.user({ phone: "255712345678" }),
  ];
  await sender.fund(50_000);
  has(ok(await sender.transfer(recipient)), { recipientName: "As*** Bi*** Ju*** Mr*** Ki" });
  assert.match(
    ok(await recipient.get("/transaction-history")).content[0].description,
    /from Asha Binti Juma Mrisho Kik 255/,
  );
  has(ok(await sender.startTransfer(nameless)), { recipientName: "2557****678" });
  refusedAs(await sender.startTransfer(await app.admin("PLATFORM_BACKEND")), 400, "RECIPIENT_NOT_FOUND");
});

Deno.test("closing a wallet forgets its unconfirmed transfers, and keeps its completed ones and everyone else's", async () => {
  const [leaver, sender, recipient] = [await app.funded(), await app.funded(), await app.user()];
  const [outgoing, incoming] = [
    ok(await leaver.startTransfer(recipient)),
    ok(await sender.startTransfer(leaver)),
  ];
  const completed = ok(await leaver.transfer(recipient, { amount: 50_000 }));
  const answer = await sender.answer(await sender.startTransfer(recipient));
  ok(await leaver.closeWallet());

  const read = (user, { transferId }) => user.get(`/transfers/${transferId}`);
  refusedAs(await read(leaver, outgoing), 404, "TRANSFER_NOT_FOUND");
  refusedAs(await read(sender, incoming), 404, "TRANSFER_NOT_FOUND");
  assert.deepEqual(ok(await read(leaver, completed)), completed);
  ok(await sender.post("/transfers/confirm", answer));
});

Deno.test("an admin closes a finding about a transfer only if they neither sent nor received it", async () => {
  const [sender, recipient, other] = [await app.admin(), await app.admin(), await app.admin()];
  await sender.fund(50_000);
  const { transferId } = ok(await sender.transfer(recipient));
  ok(await sender.transfer(other));
  await app.sql`select books.report_condition('POSTINGS_DO_NOT_MATCH', ${transferId}, 'A leg is missing')`;
  const [{ id }] = await app.sql`select id from books.findings where subject_id = ${transferId}`;
  const close = (admin) => admin.post(`/admin/findings/${id}/close`, { note: "Checked" });
  for (const party of [sender, recipient]) refusedAs(await close(party), 403, "OWN_ACCOUNT");
  ok(await close(other));
});
