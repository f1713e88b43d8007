import { assert, ok } from "./assert.ts";
import { newKey, User } from "./user.ts";

export const offer = (seller, { price = 20_000, ...fields } = {}) =>
  seller.post("/checkouts", {
    items: [{ name: "Kanga", quantity: 1, unitPrice: price }],
    idempotencyKey: newKey(),
    ...fields,
  });

export const pay = (buyer, { checkoutId }, paymentMethod = "WALLET") =>
  buyer.post(`/checkouts/${checkoutId}/pay`, { paymentMethod });

/** Starts a top-up that pays the checkout once the buyer enters their PIN. */
export const collect = (buyer, { checkoutId }, fields) =>
  buyer.post(`/checkouts/${checkoutId}/collect`, {
    channel: "MPESA",
    msisdn: buyer.phone,
    idempotencyKey: newKey(),
    ...fields,
  });

/** The seller gives back part of a completed order. */
export const refund = (seller, { orderId }, amount, idempotencyKey = newKey()) =>
  seller.post(`/orders/${orderId}/refund`, { amount, idempotencyKey });

/** Takes one step on an order: ship, confirm-delivery, cancel, dispute or refund. */
export const step = (user, { orderId }, name) =>
  user.post(`/orders/${orderId}/${name}`, { reason: "It never arrived" });

export const statusOf = async (user, { orderId }) => ok(await user.get(`/orders/${orderId}`)).status;

/**
 * A new buyer with 50,000 pays a new seller's checkout. Then the order goes through `steps`, such as "ship".
 */
export async function purchase(app, { steps = [], paymentMethod, ...checkout } = {}) {
  const [buyer, seller] = [await app.funded(), await app.user()];
  const order = ok(await pay(buyer, ok(await offer(seller, checkout)), paymentMethod));
  for (const name of steps) ok(await step(["ship", "refund"].includes(name) ? seller : buyer, order, name));
  return { buyer, seller, order, balances: async () => [await buyer.balance(), await seller.balance()] };
}

/** The options of `purchase` for an order whose seller has been paid. */
export const SOLD = { steps: ["ship", "confirm-delivery"] };

/** The type and the signed amount of each row, oldest first. */
export const historyOf = async (user) =>
  ok(await user.get("/transaction-history")).content.map((row) => [row.type, row.displayAmount]).reverse();

export const SANDBOX_BASE = "/api/sandbox/disbursement";

export async function registerMerchant(app, base = SANDBOX_BASE, fields = {}) {
  const credentials = { email: `${newKey()}@example.com`, password: "a long password" };
  const reply = await app.anyone.post(`${base}/register`, { name: "Duka Bora", ...credentials, ...fields });
  assert.equal(reply.status, 200, reply.text);
  return Object.assign(new User(app, { id: reply.body.user.id, token: reply.body.token }), {
    credentials,
    registered: reply.body,
  });
}
