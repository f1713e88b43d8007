import { useApp } from "../support/app.ts";
import { assert, ok, refused } from "../support/assert.ts";
import { offer, pay } from "../support/market.ts";
import { newPhone } from "../support/user.ts";

const app = useApp();
const COOLING = /^Your phone number changed recently/;

async function setPhone(user, phone) {
  await app.sql`update auth.users set phone = ${phone}, phone_confirmed_at = ${
    phone && new Date()
  } where id = ${user.id}`;
  user.phone = phone;
}

Deno.test("a new phone has to cool, and the old one is told", async () => {
  const user = await app.funded(50_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  const oldPhone = user.phone;
  await setPhone(user, newPhone());

  refused(await user.confirm(answer), 400, COOLING);
  refused(await user.startWithdrawal(), 400, COOLING);
  refused(await user.lookUp(), 400, COOLING);
  await app.runJob("send-notices");
  assert.match((await app.handset(oldPhone)).messages[0].text, /phone number of your wallet was changed/);

  await app
    .sql`update wallet.wallets set phone_changed_at = now() - interval '25 hours' where user_id = ${user.id}`;
  assert.equal((await user.withdraw()).status, "COMPLETED");
});

Deno.test("removing the phone first does not get around the cooling", async () => {
  const user = await app.user();
  await user.balance();
  await setPhone(user, null);
  await setPhone(user, newPhone());
  refused(await user.lookUp(), 400, COOLING);
});

Deno.test("confirming the same phone again changes nothing", async () => {
  const user = await app.funded();
  await setPhone(user, user.phone);
  ok(await user.lookUp());
});

Deno.test("a first phone cools unless the wallet has never been used", async () => {
  const [empty, funded] = [await app.user({ phone: undefined }), await app.user({ phone: undefined })];
  await empty.balance();
  const seller = await app.user({ phone: undefined });
  await funded.fund(5000);
  // Both balances are now zero, with the money in escrow.
  ok(await pay(funded, ok(await offer(seller, { price: 5000 }))));
  for (const user of [empty, funded, seller]) await setPhone(user, newPhone());
  ok(await empty.lookUp());
  for (const user of [funded, seller]) refused(await user.lookUp(), 400, COOLING);
});

Deno.test("a soft deletion is not a change of phone", async () => {
  const user = await app.funded();
  await app.sql`update auth.users set phone = 'Xk3_scrambled', deleted_at = now() where id = ${user.id}`;
  assert.equal((await app.sql`select from notices.outbox where phone = ${user.phone}`).length, 0);
  assert.equal(
    ok(await (await app.admin()).get(`/admin/wallets?q=${user.phone}`)).content[0].currentBalance,
    50_000,
  );
});
