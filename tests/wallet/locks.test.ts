/** Who waits for whom. */
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { merchantWith } from "../support/batches.ts";
import { draft, newAccount } from "../support/ledger.ts";
import { isFree, waitsForRow } from "../support/locks.ts";
import { collect, offer, purchase } from "../support/market.ts";
import { newTopUp } from "../support/top-ups.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

const waitsForWallet = ({ id }, act) => waitsForRow(app, "wallet.wallets", { user_id: id }, act);

Deno.test("whoever posts to two wallets takes the older one first, and holds no other while they wait", async () => {
  const [older, newer] = [await newAccount(app), await newAccount(app)];
  for (const id of [newer, older]) {
    await app.sql.unsafe(`select ledger.post_one(${draft([[-7, -100], [id, 100]])})`);
  }

  const isNewerFree = () => isFree(app, "ledger.accounts", newer);
  const [pair, withFee] = [[[newer, -1], [older, 1]], [[-6, 1], [newer, -2], [older, 1]]];
  const calls = [pair, pair.toReversed(), withFee].flatMap((legs) => [
    `post_one(${draft(legs)})`,
    `post_all(array[${draft(legs)}])`,
  ]);
  for (const call of calls) {
    const post = () => app.sql.unsafe(`select ledger.${call}`);
    assert(await waitsForRow(app, "ledger.accounts", { id: older }, post, isNewerFree), call);
  }
});

Deno.test("rejecting a merchant waits for a payout that they are starting, and for nobody else's", async () => {
  const [merchant, other, admin] = [await merchantWith(app, 0), await app.funded(), await app.admin()];
  const reject = () => admin.put(`/admin/merchants/${merchant.id}`, { status: "rejected" }).then(ok);
  assert.deepEqual(
    [await waitsForWallet(merchant, reject), await waitsForWallet(other, reject)],
    [true, false],
  );
});

Deno.test("a top-up that pays a checkout waits for its buyer's wallet, and a plain one for no wallet", async () => {
  const [buyer, seller] = [await app.user(), await app.user()];
  const waits = [];
  for (const [paysCheckout, holder] of [[true, buyer], [true, seller], [false, buyer]]) {
    const msisdn = NUMBERS.noWebhook;
    const topUp = ok(
      paysCheckout
        ? await collect(buyer, ok(await offer(seller)), { msisdn })
        : await buyer.startTopUp({ msisdn, amount: 5000 }),
    );
    waits.push(await waitsForWallet(holder, () => app.checkTopUp(topUp)));
    assert.equal((await buyer.topUpStatus(topUp)).status, "COMPLETED");
  }
  assert.deepEqual(waits, [true, false, false]);
});

Deno.test("a ruling waits for its own order's checkout, whose seats it may change", async () => {
  const [admin, { order }] = [await app.admin(), await purchase(app, { group: { seats: 2 } })];
  const rule = () =>
    admin.post(`/admin/orders/${order.orderId}/resolve`, { outcome: "RELEASED", note: "Seen" }).then(ok);
  assert(await waitsForRow(app, "orders.checkouts", { id: order.checkoutId }, rule));
});

Deno.test("a reversal takes its wallet before its top-up, and waits for no other wallet", async () => {
  const [admin, bystander] = [await app.admin(), await app.funded()];
  const reverse = ({ id }) => () => admin.post(`/admin/collections/${id}/reverse`, { note: "Seen" }).then(ok);
  const paid = () => newTopUp(app, { msisdn: NUMBERS.success });
  assert.equal(await waitsForWallet(bystander, reverse(await paid())), false);

  const topUp = await paid();
  const isTopUpFree = () => isFree(app, "collection.requests", topUp.id);
  assert(await waitsForRow(app, "wallet.wallets", { user_id: topUp.user.id }, reverse(topUp), isTopUpFree));
});

Deno.test("a top-up that pays a checkout takes the checkout before it credits the buyer", async () => {
  const [buyer, { checkoutId }] = [await app.funded(), ok(await offer(await app.user()))];
  const topUp = ok(await collect(buyer, { checkoutId }, { msisdn: NUMBERS.noWebhook }));
  const [{ id }] = await app.sql`select id from ledger.accounts where owner_id = ${buyer.id}`;
  const isAccountFree = () => isFree(app, "ledger.accounts", id);
  assert(
    await waitsForRow(
      app,
      "orders.checkouts",
      { id: checkoutId },
      () => app.checkTopUp(topUp),
      isAccountFree,
    ),
  );
});
