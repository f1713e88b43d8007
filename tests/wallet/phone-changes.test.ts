import { useApp } from "../support/app.ts";
import { assert, ok, refused } from "../support/assert.ts";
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

Deno.test("a first phone cools only if the wallet already holds money", async () => {
  const [empty, funded] = [await app.user({ phone: undefined }), await app.user({ phone: undefined })];
  await empty.balance();
  await funded.fund(5000);
  for (const user of [empty, funded]) await setPhone(user, newPhone());
  ok(await empty.lookUp());
  refused(await funded.lookUp(), 400, COOLING);
});
