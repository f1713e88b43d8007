/** Who waits for whom. A race shows a missing lock only by chance, so these hold one and watch. */
import { useApp } from "../support/app.ts";
import { assert, eventually, ok } from "../support/assert.ts";
import { merchantWith } from "../support/batches.ts";
import { draft, newAccount } from "../support/ledger.ts";
import { offer, purchase } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();

/** Whether `act` waits while `lock` is held. If it does, gives what `meanwhile` finds. */
async function waitsFor(lock, act, meanwhile = () => true) {
  let [acting, isDone] = [undefined, false];
  const found = await app.sql.begin(async (open) => {
    await lock(open);
    acting = act().finally(() => isDone = true);
    await eventually(async () =>
      isDone || (await app.sql`select from pg_locks where not granted`).length > 0
    );
    return !isDone && await meanwhile();
  });
  await acting;
  return found;
}

const walletLock = ({ id }) => (sql) =>
  sql`select from wallet.wallets where user_id = ${id} for no key update`;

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
    const lock = (sql) => sql`select from ledger.accounts where id = ${older} for no key update`;
    assert(await waitsFor(lock, () => app.sql.unsafe(`select ledger.${call}`), isNewerFree), call);
  }
});

Deno.test("rejecting a merchant waits for a payout that they are starting, and for nobody else's", async () => {
  const [merchant, other, admin] = [await merchantWith(app, 0), await app.funded(), await app.admin()];
  const reject = () => admin.put(`/admin/merchants/${merchant.id}`, { status: "rejected" }).then(ok);
  assert.deepEqual(
    [await waitsFor(walletLock(merchant), reject), await waitsFor(walletLock(other), reject)],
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
    waits.push(await waitsFor(walletLock(holder), () => app.checkTopUp(topUp)));
    assert.equal((await buyer.topUpStatus(topUp)).status, "COMPLETED");
  }
  assert.deepEqual(waits, [true, false, false]);
});

Deno.test("a ruling waits for its own order's checkout, whose seats it may change", async () => {
  const [admin, { order }] = [await app.admin(), await purchase(app, { group: { seats: 2 } })];
  const lock = (sql) => sql`select from orders.checkouts where id = ${order.checkoutId} for no key update`;
  const rule = () =>
    admin.post(`/admin/orders/${order.orderId}/resolve`, { outcome: "RELEASED", note: "Seen" }).then(ok);
  assert(await waitsFor(lock, rule));
});
