/** What staff and a monitor can read of the books. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, ok, refused } from "../support/assert.ts";
import { purchase } from "../support/market.ts";
import { stuckPayout } from "./stuck-payout.ts";

const app = useApp();

Deno.test("a search takes a phone in any form, an id or any reference", async () => {
  const [staff, { user, payout }] = [await app.admin("STAFF_ADMIN"), await stuckPayout(app)];
  const [withdrawalRow, topUpRow] = ok(await user.get("/transaction-history")).content;
  const phone = `0${user.phone.slice(3)}`;
  const find = async (what, q) =>
    ok(await staff.get(`/admin/${what}?q=${encodeURIComponent(q)}`)).content.map(({ userId }) => userId);

  const common = [phone, user.id];
  for (
    const q of [
      ...common,
      payout.supportRef.toLowerCase(),
      payout.transactionRef,
      withdrawalRow.transactionRef,
      payout.disbursementRequestId,
    ]
  ) {
    assert.deepEqual(await find("disbursements", q), [user.id], q);
  }
  for (const q of [...common, topUpRow.transactionRef]) {
    assert.deepEqual(await find("collections", q), [user.id], q);
  }
  for (const q of [...common, payout.supportRef, topUpRow.transactionRef, (await walletOf(user)).walletId]) {
    assert.deepEqual(await find("wallets", q), [user.id], q);
  }
  for (const what of ["disbursements", "collections", "wallets"]) assert.deepEqual(await find(what, "%"), []);
  assert.equal(ok(await staff.get(`/admin/collections?q=${phone}&status=failed`)).totalElements, 0);
});

Deno.test("the platform's entries and daily totals show what moved", async () => {
  const staff = await app.admin("STAFF_ADMIN");
  const today = async () =>
    ok(await staff.get("/admin/daily-totals?days=2")).reduce(
      (sum, day) => [sum[0] + day.moneyIn, sum[1] + day.moneyOut],
      [0, 0],
    );
  const [moneyIn, moneyOut] = await today();
  const { buyer } = await purchase(app, { steps: ["ship", "confirm-delivery"] });
  const latest = ok(await staff.get("/admin/transactions?size=4")).content.map((
    row,
  ) => [row.type, row.account, row.displayAmount]);
  assert.deepEqual(latest, [
    ["PLATFORM_FEE_COLLECTED", "PLATFORM_REVENUE", 1000],
    ["ESCROW_RELEASE", "ESCROW", 20_000],
    ["ESCROW_HOLD", "ESCROW", -20_000],
    ["WALLET_TOPUP", "SELCOM_COLLECTIONS", -50_000],
  ]);
  await buyer.addChannel();
  await buyer.withdraw();
  assert.deepEqual(await today(), [moneyIn + 50_000, moneyOut + 10_000]);
});

Deno.test("health says when the schedule has stopped, or cannot reach the jobs", async () => {
  await app.runJob("check-books");
  has(ok(await app.anyone.get("/health")), { database: "UP", jobs: "UP", sandbox: true });
  await app
    .sql`insert into notices.outbox (phone, message, next_attempt_at) values ('255754000000', 'Late', now() - interval '1 hour')`;
  refused(await app.anyone.get("/health"), 503, /jobs that were due at .* have not run/);
  await app.sql`update books.progress set checked_at = now() - interval '1 hour'`;
  refused(await app.anyone.get("/health"), 503, /schedule has not run since/);
  for (const job of ["check-books", "send-notices"]) await app.runJob(job);
  ok(await app.anyone.get("/health"));
});

Deno.test("among many wallets the total comes from the checkpoint and the entries since", async () => {
  const admin = await app.admin("STAFF_ADMIN");
  await app.funded(7000);
  await app
    .sql`insert into ledger.accounts (owner_id) select gen_random_uuid() from generate_series(1, 2001)`;
  await app.runJob("checkpoint-ledger");
  await app.funded(3000);
  const [{ sum }] = await app.sql`select sum(balance)::float8 from ledger.accounts`;
  const { accounts, total } = ok(await admin.get("/admin/books"));
  assert.deepEqual([accounts.find(({ name }) => name === "WALLETS").balance, total], [sum, 0]);
});
