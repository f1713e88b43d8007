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
