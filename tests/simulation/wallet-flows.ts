/** Flows that stay inside the ledger, and reads. */
import { assert, ok } from "../support/assert.ts";
import { newKey } from "../support/user.ts";
import { onceOrTwice } from "./flows.ts";
import { centsOf } from "./purse.ts";

export const TRANSFER_FEE = 25.5;

/** A transfer from one wallet to another. */
export async function send(world, sender, recipient, amount) {
  const request = { phone: recipient.phone, amount, idempotencyKey: newKey() };
  const started = await world.call(sender, "POST", "/transfers/initiate", request);
  if (started.body.code === "INSUFFICIENT_BALANCE") return;
  const { otpToken, transferId } = ok(started);
  const words = `send ${amount.toLocaleString("en")} TZS to the wallet`;
  const otpCode = world.gateway.codeFor(sender.phone, words);
  // The worker died before the SMS left.
  if (!otpCode) return;

  const changes = [
    sender.purse.expect(-centsOf(amount + TRANSFER_FEE)),
    recipient.purse.expect(centsOf(amount)),
  ];
  const confirm = () => world.call(sender, "POST", "/transfers/confirm", { otpToken, otpCode });
  const replies = await onceOrTwice(sender.random, confirm);
  const outcomes = replies.map(({ status, body }) => status === 200 ? "MOVED" : body.code);
  // A repeated start may have replaced the code.
  assert.match(
    outcomes.join(" "),
    /^(MOVED|ALREADY_PROCESSING|INSUFFICIENT_BALANCE|OTP_INVALID|OTP_LOCKED| )+$/,
  );
  const moved = outcomes.includes("MOVED") || outcomes.includes("ALREADY_PROCESSING");
  for (const change of changes) change.decide(moved);
  if (moved) world.expectEvent("transfer.completed", transferId), world.count("transfers");
}

export async function transfer(world, actor) {
  await send(world, actor, world.someoneBut(actor), actor.newAmount(1));
}

export async function settleOffPlatform(world, actor) {
  const cents = actor.random.between(100, 900_000) * actor.random.pick([1, -1]);
  const change = actor.purse.expect(cents);
  const body = { walletId: actor.walletId, amount: Math.abs(cents) / 100, idempotencyKey: newKey() };
  const reply = await world.call(world.admin, "POST", cents > 0 ? "/wallet/topup" : "/wallet/withdraw", body);
  change.decide(reply.status === 200);
}

export function readBalance(world, actor) {
  return actor.purse.check(async () => ok(await world.call(actor, "GET", "/wallet/balance")).balance);
}

/** Each row's balance must follow from the one before it in time. Rows come newest first. */
function assertChained(rows) {
  rows.slice(1).forEach((earlier, index) => {
    const { balanceAfter, displayAmount, transactionRef } = rows[index];
    assert.equal(
      centsOf(balanceAfter - displayAmount),
      centsOf(earlier.balanceAfter),
      `${transactionRef} breaks the chain`,
    );
  });
}

export async function readHistory(world, actor) {
  await actor.purse.check(async () => {
    const { content } = ok(await world.call(actor, "GET", "/transaction-history?size=10"));
    assertChained(content);
    return content[0]?.balanceAfter ?? 0;
  });
}

/** Once nothing is under way, the balance and the whole history must be exactly the model's. */
export async function auditWallet(world, holder) {
  const { cents, rows: count } = holder.purse;
  assert.equal(centsOf(await readBalance(world, holder)), cents);
  const rows = [];
  for (let page = 0; page === 0 || page * 100 < count; page++) {
    const history = ok(await world.call(holder, "GET", `/transaction-history?size=100&page=${page}`));
    assert.equal(history.totalElements, count);
    rows.push(...history.content);
  }
  assertChained([...rows, { balanceAfter: 0 }]);
}
