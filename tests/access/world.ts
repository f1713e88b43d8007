import { walletOf } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { merchantWith, sendBatch } from "../support/batches.ts";
import { offer, pay } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

/** The webhook asks for an event that these tests never cause, so nothing is sent to it. */
async function addWebhook(app) {
  const webhook = { url: `${app.apiUrl}/nowhere`, events: ["ledger.sealed"] };
  return ok(await (await app.admin()).post("/admin/webhooks", webhook)).webhookId;
}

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
    webhookId: await addWebhook(app),
    deliveryId: crypto.randomUUID(),
    unclaimedId: crypto.randomUUID(),
    batchId: (await sendBatch(await merchantWith(app, 50_000), [{}])).body.batchId,
    transferId: ok(await owner.startTransfer(seller)).transferId,
    depositId: crypto.randomUUID(),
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
  await app.stack.net.settle();
  return { owner, ids };
}

export function fillPath(path, ids) {
  return path.replace(/\{(\w+)\}/g, (_, name) => {
    assert(ids[name], `Add a ${name} to the belongings, so that its routes are audited.`);
    return encodeURIComponent(ids[name]);
  });
}

/** Every table but the rate counters, which even a refused request changes. */
export async function lastingState(app) {
  // Reading the feed numbers the new events. Do that now, so that a later read changes nothing.
  await app.sql`select events.feed(100000)`;
  const { "api.rate_counters": _, ...tables } = await app.dump();
  return tables;
}
