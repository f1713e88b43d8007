/** The ways to pay a checkout. */
import { assert, ok } from "../support/assert.ts";
import { newKey } from "../support/user.ts";
import { allEnded } from "./flows.ts";
import { Sale } from "./sale.ts";
import { followTopUp, startTopUp } from "./selcom-flows.ts";
import { readBalance } from "./wallet-flows.ts";

const MIN_TOP_UP = 1000;

const DELIVERED = ["ship", "confirm-delivery"];
const SCRIPTS = [
  [],
  ["cancel"],
  ["ship"],
  DELIVERED,
  [...DELIVERED, "refund"],
  [...DELIVERED, "refund-part"],
  [...DELIVERED, "refund-part", "refund-part", "refund"],
  ["ship", "cancel"],
  ["ship", "dispute", "RELEASED"],
  ["ship", "dispute", "REFUNDED"],
  ["ship", "dispute", "SPLIT"],
  ["ship", "dispute", "SPLIT", "refund-part", "refund"],
];

/** Pays a checkout from the wallet, and takes the order through `script`. */
async function order(world, buyer, seller, checkout, script, random) {
  const { checkoutId } = checkout;
  const sale = new Sale(world, buyer, seller, checkout);
  const reply = await world.call(buyer, "POST", `/checkouts/${checkoutId}/pay`, { paymentMethod: "WALLET" });
  if (reply.status === 200) return await sale.follow(ok(reply), script, random);
  if (reply.body.code === "ORDER_ALREADY_ENDED") {
    // The first try worked, and a timer ended the order before the repeat was answered.
    const { content } = ok(await world.call(buyer, "GET", "/orders?role=BUYER&size=100"));
    return await sale.follow(content.find((made) => made.checkoutId === checkoutId), [], random);
  }
  assert.match(reply.body.code, /^(INSUFFICIENT_BALANCE|CHECKOUT_NOT_OPEN)$/);
  sale.abandon();
}

async function offer(world, seller, random, { price, ...terms } = {}) {
  const item = price
    ? { quantity: 1, unitPrice: Number(Math.min(price, 4_000_000).toFixed(2)) }
    : { quantity: random.between(1, 3), unitPrice: random.between(400, 500_000) / 100 };
  const body = { items: [{ name: "Goods", ...item }], ...terms, idempotencyKey: newKey() };
  return ok(await world.call(seller, "POST", "/checkouts", body));
}

export async function buy(world, buyer) {
  const { random } = buyer;
  const seller = world.someoneBut(buyer);
  return await order(world, buyer, seller, await offer(world, seller, random), random.pick(SCRIPTS), random);
}

export async function sellToGroup(world, seller) {
  const { random } = seller;
  const group = { seats: random.between(2, 4), expiresInSeconds: 2 };
  const checkout = await offer(world, seller, random, { group });
  const buyers = new Set([1, 2, 3, 4].map(() => world.someoneBut(seller)));
  return allEnded(
    await Promise.all(
      [...buyers].map((buyer) =>
        order(world, buyer, seller, checkout, random.pick(SCRIPTS), random.branch())
      ),
    ),
  );
}

export async function buyInInstallments(world, buyer) {
  const { random } = buyer;
  const seller = world.someoneBut(buyer);
  const count = random.between(2, 4);
  const payEarly = Array(count - 1).fill("pay-early");
  const { intervalSeconds = 1, script = [], isTooDear } = random.pick([
    {},
    { script: ["pay-early"] },
    { script: ["pay-early", "cancel"] },
    { script: [...payEarly, ...random.pick(SCRIPTS)] },
    // No part of this falls due during a run, so the seller cancels if the buyer could not pay it off.
    { intervalSeconds: 604_800, script: [...payEarly, ...DELIVERED, "cancel"] },
    // The first part takes most of the balance, so the grace is likely to run out on the second.
    { isTooDear: true },
  ]);
  const price = isTooDear && count * (1 + await readBalance(world, buyer) * 0.9);
  const checkout = await offer(world, seller, random, { price, installments: { count, intervalSeconds } });
  return await order(world, buyer, seller, checkout, script, random);
}

/** Pays a checkout in one step, sometimes while a rival pays it from their wallet. */
export async function payDirectly(world, buyer) {
  const { random } = buyer;
  const seller = world.someoneBut(buyer);
  const useBalance = random.chance(40);
  const price = useBalance &&
    Math.max(await readBalance(world, buyer) + random.between(-200_000, 800_000) / 100, 4);
  const installments = !useBalance && random.chance(20) ? { count: 2, intervalSeconds: 1 } : undefined;
  const checkout = await offer(world, seller, random, { price, installments });
  const script = installments ? [] : random.pick(SCRIPTS);

  // The amount is not ours to choose, so the gateway's record is matched by a number that pays only once.
  const msisdn = buyer.newPayingNumber();
  let sale;
  world.payers.set(msisdn, {
    purse: buyer.purse,
    onPaid: () => sale = new Sale(world, buyer, seller, checkout),
  });
  const request = { channel: random.pick(["MPESA", "AIRTEL", "SELCOM_PESA"]), msisdn, useBalance };
  const reply = await startTopUp(world, buyer, `/checkouts/${checkout.checkoutId}/collect`, request);
  if (useBalance && reply.body.code === "NOTHING_TO_COLLECT") {
    return await order(world, buyer, seller, checkout, script, random);
  }
  const { collectionRequestId: id, amount } = ok(reply);
  const whole = Math.max(Math.ceil(checkout.installments?.firstAmount ?? checkout.amount), MIN_TOP_UP);
  assert(amount === whole || (useBalance && amount >= MIN_TOP_UP && amount < whole), reply.text);

  const rival = random.chance(30) && world.someoneBut(buyer, seller);
  const rivalsOrder = rival && await order(world, rival, seller, checkout, [], random);

  let buyersOrder;
  const topUp = followTopUp(world, buyer, { id, msisdn, amount }, async ({ orderId, orderFailure }, paid) => {
    if (orderId) {
      assert(!rivalsOrder && !orderFailure, `Top-up ${id} paid a checkout that it could not`);
      world.count("checkouts paid in one step");
      const status = installments ? "AWAITING_INSTALLMENTS" : "PLACED";
      return void (buyersOrder = await sale.follow({ orderId, status }, script, random));
    }
    // One that was paid short waits for staff, and its checkout may expire meanwhile.
    const hasCause = {
      CHECKOUT_NOT_OPEN: rivalsOrder || paid < amount,
      INSUFFICIENT_BALANCE: useBalance || paid < amount,
    }[orderFailure];
    assert(hasCause, `Top-up ${id} left its checkout unpaid, with ${orderFailure}`);
    world.count(rivalsOrder ? "checkouts lost to a rival" : "checkouts left unpaid for lack of money");
    sale.abandon();
  });
  const topUpThenOrder = async () => await topUp() && (!buyersOrder || await buyersOrder());
  return allEnded([rivalsOrder, topUpThenOrder]);
}
