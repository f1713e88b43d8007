/** A guest opens a wallet and closes it, with a little left in it and perhaps a payment still to come. */
import { assert, eventually, ok } from "../support/assert.ts";
import { payIntoBank } from "./bank.ts";
import { centsOf } from "./purse.ts";
import { followTopUp, startTopUp } from "./selcom-flows.ts";
import { auditWallet, send } from "./wallet-flows.ts";

/** Says whether the wallet is now closed. It is not while a top-up is open, or if the code did not arrive. */
async function tryToClose(world, guest) {
  const started = await world.call(guest, "POST", "/wallet/close");
  if (started.body.code === "STILL_UNDER_WAY") return false;
  const { otpToken } = ok(started);
  const otpCode = world.gateway.codeFor(guest.phone, "close your wallet");
  if (!otpCode) return false;

  const reply = await world.call(guest, "POST", "/wallet/close/confirm", { otpToken, otpCode });
  if (/^OTP_(INVALID|EXPIRED)$/.test(reply.body.code)) return false;
  assert(reply.status === 200 || reply.body.code === "WALLET_CLOSED", reply.text);
  world.expectEvent("wallet.closed", guest.walletId);
  world.count("wallets closed");
  return true;
}

/** Gives the guest's rows of unclaimed money, which must hold all that ever reached the wallet. */
async function auditUnclaimed(world, guest) {
  const { content } = ok(await world.call(world.admin, "GET", `/admin/unclaimed?id=${guest.id}`));
  for (const { unclaimedId, amount } of content) {
    guest.purse.expect(-centsOf(amount)).decide(true);
    world.unclaimedCents += centsOf(amount);
    world.expectEvent("unclaimed.held", unclaimedId);
  }
  assert.equal(guest.purse.cents, 0, `What wallet ${guest.walletId} left unclaimed is not what it was paid`);
  await auditWallet(world, guest);
  return content;
}

/** Auth fails while Postgres is down, and a repeat may find the user gone. */
async function deleteFromAuth(world, guest) {
  const { admin } = world.app.supabase(world.app.stack.secrets.secretKey).auth;
  await eventually(async () => {
    const { error } = await admin.deleteUser(guest.id);
    return !error || error.code === "user_not_found";
  }, 120_000);
  world.count("users deleted from Auth");
}

/** To `heir`'s wallet or, without one, from the bank. */
async function giveBack(world, { unclaimedId, amount }, heir) {
  const cents = centsOf(amount);
  const credit = heir?.purse.expect(cents);
  const path = `/admin/unclaimed/${unclaimedId}/return`;
  const reply = await world.call(world.admin, "POST", path, { userId: heir?.id, note: "Saw their ID" });
  assert(reply.status === 200 || reply.body.code === "ALREADY_RETURNED", reply.text);
  if (credit) credit.decide(true);
  else world.bank.cents -= cents;
  world.unclaimedCents -= cents;
  world.expectEvent("unclaimed.returned", unclaimedId);
  world.count("unclaimed sums returned");
}

export async function closeWallet(world, actor) {
  const guest = await world.makeGuest(actor.random.branch());
  const { random, phone: msisdn } = guest;
  // Together these two stay too small to withdraw. The top-up may be credited before the closing or after it.
  if (random.chance(80)) await send(world, actor, guest, random.between(1, 1900));
  let topUp;
  if (random.chance(40)) {
    const request = { channel: "MPESA", msisdn, amount: 1000 };
    const { collectionRequestId: id } = ok(await startTopUp(world, guest, "/collection/initiate", request));
    topUp = followTopUp(world, guest, { id, ...request });
  }

  let isClosed = await tryToClose(world, guest);
  return async () => {
    isClosed ||= await tryToClose(world, guest);
    if (!isClosed || (topUp && !await topUp())) return false;
    if (random.chance(40)) await payIntoBank(world, guest, random.between(100, 2_000_000), random);

    const unclaimed = await auditUnclaimed(world, guest);
    if (random.chance(50)) await deleteFromAuth(world, guest);
    for (const row of unclaimed) {
      if (random.chance(70)) await giveBack(world, row, random.pick([actor, undefined]));
    }
    return true;
  };
}
