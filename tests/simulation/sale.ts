/** The model of one order: what its buyer and its seller pay and get, in cents, whatever becomes of it. */
import { assert, ok } from "../support/assert.ts";
import { newKey } from "../support/user.ts";
import { centsOf } from "./purse.ts";

/** The statuses that an order can move to while its script does nothing, through a timer or another buyer. */
const MOVES_BY_ITSELF = {
  AWAITING_GROUP: ["PLACED", "CANCELLED"],
  AWAITING_INSTALLMENTS: ["PLACED", "CANCELLED"],
  PLACED: ["CANCELLED"],
  SHIPPED: ["COMPLETED"],
};

/** `cents * part / whole`, with half a cent rounded up. */
const portion = (cents, part, whole) =>
  Number((2n * BigInt(cents) * BigInt(part) + BigInt(whole)) / (2n * BigInt(whole)));

function partsOf(cents, count) {
  const later = Math.floor(cents / 100 / count) * 100;
  return [cents - later * (count - 1), ...Array(count - 1).fill(later)];
}

/** Make one before the buyer can be charged. Then call `abandon` if no order came of it, or else `follow`. */
export class Sale {
  /** What has gone back to the buyer by a split or from the seller. */
  #returned = 0;
  #split = 0;
  #paidEarly = 0;
  #hasEnded = false;

  constructor(world, buyer, seller, { amount, installments }) {
    Object.assign(this, { world, buyer, seller, installments, cents: centsOf(amount) });
    this.fee = portion(this.cents, 5, 100);
    this.parts = partsOf(this.cents, installments?.count ?? 1);
    this.payments = this.parts.map((part) => buyer.purse.expect(-part));
    this.refund = buyer.purse.expectUpTo(this.cents);
    this.proceeds = seller.purse.expectUpTo(this.cents - this.fee);
  }

  abandon() {
    for (const payment of this.payments) payment.decide(false);
    for (const credit of [this.refund, this.proceeds]) credit.decide(0);
  }

  /** Takes the order through the steps of `script`, and gives its follower. */
  async follow({ orderId, status }, script, random) {
    Object.assign(this, { orderId, status, path: `/orders/${orderId}` });
    this.payments[0].decide(true);
    for (const step of script) await this.#take(step, random);
    return async () => this.#hasEnded ||= this.#end(await this.#look());
  }

  #take(step, random) {
    const { buyer, seller, path } = this;
    return {
      "ship": () => this.#move(seller, `${path}/ship`, {}, "SHIPPED"),
      "cancel": () => this.#move(seller, `${path}/cancel`, {}, "CANCELLED"),
      "confirm-delivery": () => this.#move(buyer, `${path}/confirm-delivery`, {}, "COMPLETED"),
      "dispute": () => this.#move(buyer, `${path}/dispute`, { reason: "Broken" }, "DISPUTED"),
      "pay-early": () => this.#payEarly(),
      "refund": () => this.#refundRest(),
      "refund-part": () => this.#refundPart(random.between(1, Math.floor(this.cents / 3))),
      "RELEASED": () => this.#rule({ outcome: step }, "COMPLETED"),
      "REFUNDED": () => this.#rule({ outcome: step }, "REFUNDED"),
      "SPLIT": () => this.#ruleSplit(random.between(1, Math.floor(this.cents / 2))),
    }[step]();
  }

  async #look(...alsoAllowed) {
    const seen = ok(await this.world.call(this.buyer, "GET", this.path));
    const allowed = [this.status, ...alsoAllowed].flatMap((from) => [from, ...MOVES_BY_ITSELF[from] ?? []]);
    assert(allowed.includes(seen.status), `${this.path} went from ${this.status} to ${seen.status}`);
    this.status = seen.status;
    return seen;
  }

  async #move(user, route, body, result) {
    const reply = await this.world.call(user, "POST", route, body);
    // A refusal may be of a repeat, whose first try worked.
    if (reply.status === 200) assert.equal(this.status = ok(reply).status, result);
    else await this.#look(result);
  }

  /** Says whether a request with a key, which may be sent twice at once, was carried out. */
  async #once(user, step, fields) {
    const body = { ...fields, idempotencyKey: newKey() };
    const send = () => this.world.call(user, "POST", `${this.path}/${step}`, body);
    const replies = await Promise.all(this.cents % 5 === 0 ? [send(), send()] : [send()]);
    for (const { status, body } of replies) {
      if (status !== 200) assert.match(body.code, /^(INSUFFICIENT_BALANCE|ORDER_STATUS_CONFLICT)$/);
    }
    return replies.some(({ status }) => status === 200);
  }

  async #payEarly() {
    if (!await this.#once(this.buyer, "installments")) return;
    this.#paidEarly++;
    this.world.count("instalments paid early");
  }

  #rule(ruling, result) {
    return this.#move(this.world.admin, `/admin${this.path}/resolve`, { ...ruling, note: "Decided" }, result);
  }

  async #ruleSplit(cents) {
    if (this.status !== "DISPUTED") return;
    await this.#rule({ outcome: "SPLIT", buyerAmount: cents / 100 }, "COMPLETED");
    this.#returned = this.#split = cents;
    this.world.count("disputes split");
  }

  /** What the seller is left with once `returned` has gone back, and the same share of the fee with it. */
  #sellerKeeps(returned) {
    return this.cents - returned - this.fee + portion(this.fee, returned, this.cents);
  }

  /** `send` asks the seller to give `cents` back, and says whether they did. */
  async #giveBack(cents, send) {
    const cost = this.#sellerKeeps(this.#returned) - this.#sellerKeeps(this.#returned + cents);
    const changes = [this.seller.purse.expect(-cost), this.buyer.purse.expect(cents)];
    const happened = await send();
    for (const change of changes) change.decide(happened);
    if (happened) this.#returned += cents;
    return happened;
  }

  async #refundPart(cents) {
    if (!await this.#giveBack(cents, () => this.#once(this.seller, "refund", { amount: cents / 100 }))) {
      return;
    }
    this.world.expectEvent("order.partially_refunded", this.orderId);
    this.world.count("partial refunds");
  }

  #refundRest() {
    return this.#giveBack(this.cents - this.#returned, async () => {
      await this.#move(this.seller, `${this.path}/refund`, {}, "REFUNDED");
      return this.status === "REFUNDED";
    });
  }

  #end(seen) {
    if (seen.status in MOVES_BY_ITSELF) return false;
    const paidParts = this.installments ? this.#countPaidParts(seen) : 1;
    this.payments.forEach((payment, index) => payment.decide(index < paidParts));

    const paid = this.parts.slice(0, paidParts).reduce((sum, part) => sum + part);
    const wasReleased = seen.status === "COMPLETED" || this.#returned > 0;
    assert(!wasReleased || paid === this.cents, `${this.path} was released before it was paid for`);
    assert.deepEqual(
      [seen.paidAmount, seen.refundedAmount].map(centsOf),
      [paid, wasReleased ? this.#returned : paid],
      `${this.path} shows other amounts than the model`,
    );
    this.proceeds.decide(wasReleased ? this.#sellerKeeps(this.#split) : 0);
    this.refund.decide(wasReleased ? this.#split : paid);
    return true;
  }

  #countPaidParts({ installments: schedule, status }) {
    assert.deepEqual(schedule.map(({ amount }) => centsOf(amount)), this.parts);
    const paid = schedule.filter(({ status }) => status === "PAID").length;
    const byTimer = paid - 1 - this.#paidEarly;
    assert(
      this.installments.intervalSeconds === 1 ? byTimer >= 0 : byTimer === 0,
      `${this.path} has ${paid} parts paid, of which ${this.#paidEarly} early`,
    );
    for (let part = 0; part < paid; part++) this.world.expectEvent("order.installment_paid", this.orderId);
    this.world.count("instalments taken by the timer", byTimer);
    if (status === "CANCELLED" && paid < schedule.length) this.world.count("lay-bys cancelled or lapsed");
    return paid;
  }
}
