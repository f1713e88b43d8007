/** Whatever decides where money goes cannot be changed, or is checked against its source. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, ok, refusedAs } from "../support/assert.ts";
import { offer, pay, purchase, step } from "../support/market.ts";

const app = useApp();

/** Runs `check` while the books are damaged. `damage` is given 1, and then -1 to undo itself. */
async function whileDamaged(damage, check) {
  await app.tamper((sql) => damage(sql, 1));
  try {
    await check();
  } finally {
    await app.tamper((sql) => damage(sql, -1));
    await app.sql`update books.findings set closed_at = now()`;
  }
}

const raise = (sql, name, amount) =>
  sql`update ledger.system_accounts set checkpoint_balance = checkpoint_balance + ${amount} where name = ${name}`;

Deno.test("a checkpoint that is raised by hand is a finding, even if another is lowered to match", async () => {
  await purchase(app, { steps: ["ship", "confirm-delivery"] });
  await app.runJob("checkpoint-ledger");
  await whileDamaged((sql, sign) => raise(sql, "PLATFORM_REVENUE", sign * 7e6), async () => {
    await app.runJob("check-books");
    assert.deepEqual(await app.openKinds("PLATFORM_REVENUE"), ["SYSTEM_ACCOUNT_WRONG"]);
    assert.match((await app.openFindings("CHECKPOINT"))[0].message, /add up to 7000000/);
  });
  await whileDamaged(async (sql, sign) => {
    await raise(sql, "PLATFORM_REVENUE", sign);
    await raise(sql, "SELCOM_FEES", -sign);
  }, async () => {
    await app.runJob("check-books");
    assert.deepEqual(await app.openKinds("SELCOM_FEES"), ["SYSTEM_ACCOUNT_WRONG"]);
  });
});

Deno.test("a wallet whose balance was raised by hand spends nothing, before its finding and while it stands", async () => {
  const { seller: user, order } = await purchase(app, { steps: ["ship", "confirm-delivery"] });
  await user.addChannel();
  const answer = await user.answer(await user.startWithdrawal());
  const checkout = ok(await offer(await app.user(), { price: 1 }));
  const { walletId } = await walletOf(user);
  const spendsNothing = async () => {
    for (
      const reply of [
        await user.startWithdrawal(),
        await user.confirm(answer),
        await pay(user, checkout),
        await step(user, order, "refund"),
        await user.post("/wallet/withdraw", { amount: 1 }),
      ]
    ) {
      refusedAs(reply, 400, "WALLET_UNDER_REVIEW");
    }
  };
  const add = (amount) =>
    app.tamper((sql) =>
      sql`update ledger.accounts set balance = balance + ${amount} where owner_id = ${user.id}`
    );

  await add(5e6);
  await spendsNothing().then(() => app.runJob("check-books")).finally(() => add(-5e6));
  await spendsNothing();
  const [finding] = await app.openFindings(walletId);
  ok(await (await app.admin()).post(`/admin/findings/${finding.id}/close`, { note: "Put right" }));
  ok(await user.confirm(answer));
});

Deno.test("an escrow that is pointed at another wallet is a finding, and pays nobody", async () => {
  const { buyer, order } = await purchase(app, { steps: ["ship"] });
  await walletOf(await app.user());
  await whileDamaged(
    (sql, sign) =>
      sql`update orders.escrows set seller_account = seller_account + ${sign} where id = ${order.orderId}`,
    async () => {
      refusedAs(await step(buyer, order, "confirm-delivery"), 400, "ESCROW_UNDER_REVIEW");
      await app.runJob("check-books");
      assert.deepEqual(await app.openKinds(order.orderId), ["ESCROW_MISDIRECTED"]);
    },
  );
});

Deno.test("a ledger account that is given to someone else is a finding", async () => {
  const user = await app.funded();
  const [{ id }] = await app.sql`select id from ledger.accounts where owner_id = ${user.id}`;
  const { walletId } = await walletOf(user);
  await whileDamaged(
    (sql, sign) =>
      sql`update ledger.accounts set owner_id = ${sign > 0 ? crypto.randomUUID() : user.id} where id = ${id}`,
    async () => {
      await app.runJob("check-books");
      assert.deepEqual(await app.openKinds(walletId), ["WALLET_OWNER_WRONG"]);
    },
  );
});

Deno.test("the database's own role cannot change who pays whom, or how much", async () => {
  const columns = {
    "ledger.accounts": ["owner_id"],
    "wallet.wallets": ["user_id", "account_id"],
    "wallet.adjustments": ["wallet_id", "amount"],
    "channels.channels": ["user_id", "destination", "bank", "holder_name"],
    "collection.requests": ["user_id", "amount", "order_id"],
    "disbursement.payouts": ["user_id", "amount", "platform_fee", "destination", "bank", "transid"],
    "orders.checkouts": ["seller_id", "amount"],
    "orders.orders": ["buyer_id", "seller_id", "amount"],
    "orders.escrows": ["buyer_account", "seller_account", "amount", "fee"],
  };
  for (const [table, names] of Object.entries(columns)) {
    for (const name of names) {
      await assert.rejects(
        app.sql.unsafe(`update ${table} set ${name} = ${name}`),
        /never change|permanent record/,
      );
    }
  }
});
