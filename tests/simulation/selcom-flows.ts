/** Flows that cross the gateway. Their followers check what they see against the gateway's record. */
import { assert, ok } from "../support/assert.ts";
import { bodyOf, BULK } from "../support/batches.ts";
import { newKey } from "../support/user.ts";
import { allEnded, onceOrTwice } from "./flows.ts";

export const PAYOUT_FEES = 2000;

/** Gives the reply to a request that starts a top-up. Sometimes it is the reply to a repeat. */
export async function startTopUp(world, actor, path, fields) {
  const request = { ...fields, idempotencyKey: newKey() };
  const start = () => world.call(actor, "POST", path, request);
  const first = await start();
  const reply = actor.random.chance(10) ? await start() : first;
  // Only the call that reached the gateway is told of a failure there. One more repeat gives the top-up itself.
  return reply.body.code === "PAYMENT_INITIATION_FAILED" ? await start() : reply;
}

/** `onCredit` is called once, with the top-up's status and what the gateway took. */
export function followTopUp(world, actor, { id, msisdn, amount }, onCredit) {
  let isCredited = false;
  return async () => {
    if (isCredited) return true;
    const seen = ok(await world.call(actor, "GET", `/collection/status/${id}`));
    const order = world.paidOrders.get(`${msisdn}:${amount}`);
    if (seen.status === "COMPLETED") {
      assert.equal(seen.amount, order?.paid, `Top-up ${id} was credited with what was not paid`);
      order.credit.decide(true);
      if (actor.random.chance(2)) order.status = "REVERSED", world.expectedFindings.add(id);
      await onCredit?.(seen, order.paid);
      return isCredited = true;
    }
    if (order && order.paid !== amount) {
      await world.call(world.admin, "POST", `/admin/collections/${id}/resolve`, {
        amount: order.paid,
        note: "Selcom's record",
      });
      return false;
    }
    // Until the gateway has calmed down, any order may yet be paid.
    return !order && !world.gateway.misbehaves;
  };
}

export async function topUp(world, actor) {
  const channel = actor.random.pick(["MPESA", "AIRTEL", "SELCOM_PESA", "CARD"]);
  const request = { channel, amount: actor.newAmount(5), msisdn: actor.phone };
  const { collectionRequestId: id } = ok(await startTopUp(world, actor, "/collection/initiate", request));
  return followTopUp(world, actor, { id, ...request });
}

/** Follows a payout whose debit has happened. `look` gives its id and status. */
function followPayout(world, actor, key, refund, look) {
  return async () => {
    const { disbursementRequestId: id, status, supportRef } = await look();
    const { paid = false, sends = 0 } = world.gateway.transfers.get(key) ?? {};
    assert(sends <= 1, `Payout ${id} was sent ${sends} times`);
    if (status === "COMPLETED" || status === "REFUNDED") {
      assert.equal(
        status,
        paid ? "COMPLETED" : "REFUNDED",
        `Payout ${id} is ${status}, against the gateway's record`,
      );
      refund.decide(!paid);
      return true;
    }
    if (status === "MANUAL_REVIEW") {
      const [queued] =
        ok(await world.call(world.admin, "GET", `/admin/disbursements?q=${supportRef}`)).content;
      assert.equal(queued.userId, actor.id);
      const decision = { outcome: paid ? "COMPLETED" : "REFUNDED", note: "Selcom's record" };
      const reply = await world.call(world.admin, "POST", `/admin/disbursements/${id}/resolve`, decision);
      assert(reply.status === 200 || reply.body.code === "NOT_UNDER_REVIEW", reply.text);
      world.reviewed.add(id);
    }
    return false;
  };
}

function expectPayout(actor, amount) {
  const cents = (amount + PAYOUT_FEES) * 100;
  const [debit, refund] = [actor.purse.expect(-cents), actor.purse.expect(cents)];
  return { debit, refund, neither: () => [debit, refund].forEach((change) => change.decide(false)) };
}

export async function withdraw(world, actor) {
  const { channelId, destination } = actor.random.pick(actor.channels);
  const amount = actor.newAmount(1);
  const reply = await world.call(actor, "POST", "/disbursement/initiate", {
    channelId,
    amount,
    idempotencyKey: newKey(),
  });
  if (reply.body.code === "INSUFFICIENT_BALANCE") return;
  const { otpToken, disbursementRequestId: id } = ok(reply);
  const otpCode = world.gateway.codeFor(actor.phone, `send ${amount.toLocaleString("en")} TZS`);
  // The worker died before the SMS left.
  if (!otpCode) return;

  const { debit, refund, neither } = expectPayout(actor, amount);
  const confirm = () => world.call(actor, "POST", "/disbursement/confirm", { otpToken, otpCode });
  const replies = await onceOrTwice(actor.random, confirm);
  const debited = replies.some(({ status, body }) => status === 200 || body.code === "ALREADY_PROCESSING");
  if (!debited) return void neither();
  debit.decide(true);
  return followPayout(
    world,
    actor,
    `${destination}:${amount}`,
    refund,
    async () => ok(await world.call(actor, "GET", `/disbursement/status/${id}`)),
  );
}

export async function payAsMerchant(world, actor) {
  const [amount, msisdn] = [actor.newAmount(1), actor.payee];
  const { debit, refund, neither } = expectPayout(actor, amount);
  const headers = { "Idempotency-Key": newKey() };
  const pay = () => world.call(actor, "POST", "/api/payment", { msisdn, amount, name: "Payee" }, headers);
  const replies = await onceOrTwice(actor.random, pay);
  if (replies.every(({ status }) => status === 422)) return void neither();
  debit.decide(true);

  const { payments } = (await world.call(actor, "POST", "/api/getPayments")).body;
  const mine = payments.filter((payment) => payment.amount === amount);
  assert.equal(mine.length, 1, `One key made ${mine.length} payments`);
  return followPayout(
    world,
    actor,
    `${msisdn}:${amount}`,
    refund,
    async () => ok(await world.call(actor, "GET", `/disbursement/status/${mine[0].id}`)),
  );
}

export async function payInBulk(world, actor) {
  const { random, payee: msisdn } = actor;
  const payments = Array.from(
    { length: random.between(2, 6) },
    () => ({ msisdn, amount: actor.newAmount(1), name: "Payee" }),
  );
  const expected = payments.map(({ amount }) => expectPayout(actor, amount));
  const headers = { "Idempotency-Key": newKey() };
  const send = () => world.call(actor, "POST", BULK, { payments }, headers);
  const replies = await onceOrTwice(random, send);
  const accepted = replies.filter(({ text }) => !text.includes("Insufficient balance")).map(bodyOf);
  if (accepted.length === 0) return void expected.forEach(({ neither }) => neither());
  const { batchId } = accepted[0];
  assert.equal(accepted.at(-1).batchId, batchId, "One key made two batches");
  for (const { debit } of expected) debit.decide(true);
  for (const type of ["batch.accepted", "batch.finished"]) world.expectEvent(type, batchId);
  world.count("batches");

  // The first rows leave as soon as the batch is accepted, so a cancellation races with them.
  const [method, path] = random.chance(35) ? ["POST", `${batchId}/cancel`] : ["GET", batchId];
  const batch = bodyOf(await world.call(actor, method, `${BULK}/${path}`));
  assert.deepEqual(batch.payments.map(({ amount }) => amount), payments.map(({ amount }) => amount));
  return allEnded(batch.payments.map(({ id, amount, failureReason }, index) => {
    const key = `${msisdn}:${amount}`;
    const isCancelled = /cancelled before it was sent/.test(failureReason);
    if (isCancelled) world.count("rows of batches cancelled");
    return followPayout(world, actor, key, expected[index].refund, async () => {
      assert(!(isCancelled && world.gateway.transfers.has(key)), `Payout ${id} was cancelled, and yet sent`);
      return ok(await world.call(actor, "GET", `/disbursement/status/${id}`));
    });
  }));
}
