/** Staff decide nothing that they have a part in. Another admin always can. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, ok, refusedAs } from "../support/assert.ts";
import { offer, pay, step } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();
const note = "Checked";

async function fundedAdmin() {
  const admin = await app.admin();
  await admin.fund(50_000);
  return admin;
}

async function onlyAnotherMay(admin, act) {
  refusedAs(await act(admin), 403, "OWN_ACCOUNT");
  ok(await act(await app.admin()));
}

Deno.test("an admin neither credits nor debits their own wallet, but can still give themselves sandbox money", async () => {
  const admin = await fundedAdmin();
  const { walletId } = await walletOf(admin);
  for (const route of ["/wallet/topup", "/wallet/withdraw"]) {
    await onlyAnotherMay(admin, (by) => by.post(route, { walletId, amount: 5000, idempotencyKey: newKey() }));
  }
  ok(await admin.post("/wallet/topup", { amount: 1 }));
  assert.equal(await admin.balance(), 50_001);
});

Deno.test("an admin does not resolve a top-up of their wallet, or one from their phone", async () => {
  const [admin, friend] = [await app.admin(), await app.user()];
  for (const owner of [admin, friend]) {
    const { collectionRequestId: id } = ok(await owner.startTopUp({ msisdn: admin.phone }));
    await onlyAnotherMay(
      admin,
      (by) => by.post(`/admin/collections/${id}/resolve`, { amount: 50_000, note }),
    );
  }
});

Deno.test("an admin does not settle a payout from their wallet, or one to their phone", async () => {
  await app.settings({ payoutMaxPolls: 1 });
  const [admin, friend] = [await fundedAdmin(), await app.funded()];
  await app.sql`update auth.users set phone = '255755999005' where id = ${admin.id}`;
  await app.sql`update wallet.wallets set phone_changed_at = null where user_id = ${admin.id}`;
  admin.phone = "255755999005";
  for (const [owner, destination] of [[admin, NUMBERS.ambiguous], [friend, admin.phone]]) {
    await owner.addChannel({ destination });
    const { id } = await app.pollPayout(await owner.withdraw());
    await onlyAnotherMay(
      admin,
      (by) => by.post(`/admin/disbursements/${id}/resolve`, { outcome: "REFUNDED", note }),
    );
  }
});

Deno.test("an admin does not decide an order that they bought or sold", async () => {
  const [admin, other] = [await fundedAdmin(), await app.funded()];
  for (const [buyer, seller, outcome] of [[admin, other, "REFUNDED"], [other, admin, "RELEASED"]]) {
    const order = ok(await pay(buyer, ok(await offer(seller))));
    ok(await step(seller, order, "ship"));
    ok(await step(buyer, order, "dispute"));
    await onlyAnotherMay(admin, (by) => by.post(`/admin/orders/${order.orderId}/resolve`, { outcome, note }));
  }
});

Deno.test("an admin lifts neither their own freeze, nor one that holds up their own sale", async () => {
  const [admin, buyer, staff] = [await app.admin(), await app.funded(), await app.admin("STAFF_ADMIN")];
  ok(await pay(buyer, ok(await offer(admin))));
  for (const owner of [admin, buyer]) {
    const { walletId } = await walletOf(owner);
    ok(await staff.put(`/wallet/${walletId}/deactivate`, { reason: "Fraud" }));
    await onlyAnotherMay(admin, (by) => by.put(`/wallet/${walletId}/activate`));
  }
});

Deno.test("an admin does not verify themselves as a merchant", async () => {
  const admin = await app.user({ app_metadata: { roles: ["SUPER_ADMIN"], merchant: { name: "Own shop" } } });
  await app.sql`select merchants.enter(${admin.id})`;
  await onlyAnotherMay(admin, (by) => by.put(`/admin/merchants/${admin.id}`, { status: "verified" }));
});

Deno.test("an admin does not close a finding about their own wallet or top-up", async () => {
  const admin = await app.admin();
  const { collectionRequestId } = ok(await admin.startTopUp());
  for (const subject of [(await walletOf(admin)).walletId, collectionRequestId]) {
    await app.sql`select books.report_condition('ANYTHING', ${subject}, '')`;
    const [{ id }] = await app.sql`select id from books.findings where subject_id = ${subject}`;
    await onlyAnotherMay(admin, (by) => by.post(`/admin/findings/${id}/close`, { note }));
  }
});

Deno.test("an admin who sets a seller's price cannot be the one to pay it", async () => {
  const [admin, seller] = [await fundedAdmin(), await app.user()];
  refusedAs(await offer(admin, { sellerId: seller.id, buyerId: admin.id, price: 1 }), 403, "OWN_ACCOUNT");
  refusedAs(await pay(admin, ok(await offer(admin, { sellerId: seller.id, price: 1 }))), 403, "OWN_ACCOUNT");
});
