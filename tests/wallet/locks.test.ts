/** Who waits for whom. */
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { merchantWith } from "../support/batches.ts";
import { draft, newAccount } from "../support/ledger.ts";
import { waitsForRow } from "../support/locks.ts";
import { offer, purchase } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();

const waitsForWallet = ({ id }, act) => waitsForRow(app, "wallet.wallets", { user_id: id }, act);

Deno.test("whoever posts to two wallets takes the older one first, and holds no other while they wait", async () => {
  const [older, newer] = [await newAccount(app), await newAccount(app)];
  for (const id of [newer, older]) {
    await app.sql.unsafe(`select ledger.post_one(${draft([[-7, -100], [id, 100]])})`);
  }

  const isNewerFree = async () =>
    (await app.sql`select from ledger.accounts where id = ${newer} for no key update skip locked`).length ===
      1;
  const [pair, withFee] = [draft([[newer, -1], [older, 1]]), draft([[-6, 1], [newer, -2], [older, 1]])];
  for (const call of [`post_one(${pair})`, `post_one(${withFee})`, `post_all(array[${pair}])`]) {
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
    const path = paysCheckout
      ? `/checkouts/${ok(await offer(seller)).checkoutId}/collect`
      : "/collection/initiate";
    const amount = paysCheckout ? undefined : 5000;
    const topUp = ok(
      await buyer.post(path, {
        channel: "MPESA",
        msisdn: NUMBERS.noWebhook,
        amount,
        idempotencyKey: newKey(),
      }),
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
