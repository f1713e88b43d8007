import { walletOf } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { offer, pay } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

/** One of everything that a user can own, by the name that paths give its id. */
export async function belongings(app) {
  const [owner, seller] = [await app.funded(500_000, { destination: NUMBERS.ambiguous }), await app.user()];
  const { checkoutId } = ok(await offer(seller, { buyerId: owner.id }));
  const [{ id, transactionRef }] = ok(await owner.get("/transaction-history")).content;
  const ids = {
    id,
    transactionRef,
    checkoutId,
    userId: owner.id,
    findingId: crypto.randomUUID(),
    approvalId: crypto.randomUUID(),
    movementId: crypto.randomUUID(),
    walletId: (await walletOf(owner)).walletId,
    channelId: owner.channel.channelId,
    collectionRequestId: ok(await owner.startTopUp()).collectionRequestId,
    disbursementRequestId: (await owner.withdraw()).disbursementRequestId,
    orderId: ok(await pay(owner, { checkoutId })).orderId,
    paymentMethodId:
      ok(await owner.post("/payment-methods", { paymentMethodType: "WALLET" })).paymentMethodId,
  };
  return { owner, ids };
}

export function fillPath(path, ids) {
  return path.replace(/\{(\w+)\}/g, (_, name) => {
    assert(ids[name], `Add a ${name} to the belongings, so that its routes are audited.`);
    return encodeURIComponent(ids[name]);
  });
}

/** Every table but those that a refused request may rightly touch. */
export async function lastingState(app) {
  const { "api.rate_counters": _, ...tables } = await app.dump();
  return tables;
}
