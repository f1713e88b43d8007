/** Flows that stay inside the ledger, and reads. They give what those in selcom-flows.ts give. */
import { assert, ok } from "../support/assert.ts";
import { newKey } from "../support/user.ts";

/** What an order can be seen as next, without anyone being told. Timers and other buyers make these moves. */
const DRIFTS = { AWAITING_GROUP: ["PLACED", "CANCELLED"], PLACED: ["CANCELLED"], SHIPPED: ["COMPLETED"] };

const SCRIPTS = [
  [],
  ["cancel"],
  ["ship"],
  ["ship", "confirm-delivery"],
  ["ship", "confirm-delivery"],
  ["ship", "confirm-delivery", "refund"],
  ["ship", "cancel"],
  ["ship", "dispute", "RELEASED"],
  ["ship", "dispute", "REFUNDED"],
];

/** Pays a checkout, and takes the order through `script`. */
async function order(world, buyer, seller, { checkoutId, amount }, script) {
  const cents = Math.round(amount * 100);
  const share = cents - Math.floor((cents * 5 + 50) / 100);
  const [payment, refund, sale] = [
    buyer.purse.expect(-cents),
    buyer.purse.expect(cents),
    seller.purse.expect(share),
  ];
  const paid = await world.call(buyer, "POST", `/checkouts/${checkoutId}/pay`, { paymentMethod: "WALLET" });
  payment.decide(paid.status === 200);
  if (paid.status !== 200) {
    assert.match(paid.body.code, /^(INSUFFICIENT_BALANCE|CHECKOUT_NOT_OPEN)$/);
    return void [refund, sale].forEach((change) => change.decide(false));
  }

  const path = `/orders/${ok(paid).orderId}`;
  let status = ok(paid).status;
  const look = async (...alsoAllowed) => {
    const seen = ok(await world.call(buyer, "GET", path)).status;
    const allowed = [status, ...alsoAllowed].flatMap((from) => [from, ...DRIFTS[from] ?? []]);
    assert(allowed.includes(seen), `${path} went from ${status} to ${seen}`);
    status = seen;
  };

  let returned = false;
  for (const step of script) {
    const [user, route, body, result] = {
      "ship": [seller, `${path}/ship`, {}, "SHIPPED"],
      "cancel": [seller, `${path}/cancel`, {}, "CANCELLED"],
      "refund": [seller, `${path}/refund`, {}, "REFUNDED"],
      "confirm-delivery": [buyer, `${path}/confirm-delivery`, {}, "COMPLETED"],
      "dispute": [buyer, `${path}/dispute`, { reason: "Broken" }, "DISPUTED"],
      "RELEASED": [world.admin, `/admin${path}/resolve`, { outcome: step, note: "Decided" }, "COMPLETED"],
      "REFUNDED": [world.admin, `/admin${path}/resolve`, { outcome: step, note: "Decided" }, "REFUNDED"],
    }[step];
    const giveBack = step === "refund" && seller.purse.expect(-share);
    const reply = await world.call(user, "POST", route, body);
    // A refusal may be of a repeat, whose first try worked.
    if (reply.status === 200) assert.equal(status = ok(reply).status, result);
    else await look(result);
    if (giveBack) giveBack.decide(returned = status === "REFUNDED");
  }

  return async () => {
    await look();
    if (status in DRIFTS) return false;
    sale.decide(status === "COMPLETED" || returned);
    refund.decide(status !== "COMPLETED");
    return true;
  };
}

async function offer(world, seller, random, group) {
  const items = [{
    name: "Goods",
    quantity: random.between(1, 3),
    unitPrice: random.between(100, 500_000) / 100,
  }];
  return ok(await world.call(seller, "POST", "/checkouts", { items, group, idempotencyKey: newKey() }));
}

export async function buy(world, buyer) {
  const seller = buyer.random.pick(world.actors.filter((actor) => actor !== buyer));
  return await order(
    world,
    buyer,
    seller,
    await offer(world, seller, buyer.random),
    buyer.random.pick(SCRIPTS),
  );
}

export async function sellToGroup(world, seller) {
  const { random } = seller;
  const seats = random.between(2, 4);
  const checkout = await offer(world, seller, random, { seats, expiresInSeconds: 2 });
  const buyers = new Set(
    [1, 2, 3, 4].map(() => random.pick(world.actors.filter((actor) => actor !== seller))),
  );
  const orders = (await Promise.all(
    [...buyers].map((buyer) => order(world, buyer, seller, checkout, random.pick(SCRIPTS))),
  )).filter(Boolean);
  return async () => (await Promise.all(orders.map((hasEnded) => hasEnded()))).every(Boolean);
}

export async function settleOffPlatform(world, actor) {
  const cents = actor.random.between(100, 900_000) * actor.random.pick([1, -1]);
  const change = actor.purse.expect(cents);
  const body = { walletId: actor.walletId, amount: Math.abs(cents) / 100, idempotencyKey: newKey() };
  change.decide(
    (await world.call(world.admin, "POST", cents > 0 ? "/wallet/topup" : "/wallet/withdraw", body)).status ===
      200,
  );
}

export async function readBalance(world, actor) {
  await actor.purse.check(async () => ok(await world.call(actor, "GET", "/wallet/balance")).balance);
}

/** Rows come newest first. */
export function assertChained(rows) {
  rows.slice(1).forEach((earlier, index) => {
    const { balanceAfter, displayAmount, transactionRef } = rows[index];
    assert.equal(
      Math.round((balanceAfter - displayAmount) * 100),
      Math.round(earlier.balanceAfter * 100),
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
