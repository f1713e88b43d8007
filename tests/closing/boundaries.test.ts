/** What closing does at the very edge, and that it does nothing to anybody else. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { merchantWith } from "../support/batches.ts";
import { backdate } from "../support/clock.ts";
import { offer, purchase } from "../support/market.ts";
import { newPhone, NUMBERS } from "../support/user.ts";

const app = useApp();

async function closedWith(amount) {
  const user = await app.user();
  ok(await user.post("/wallet/topup", { amount }));
  ok(await user.closeWallet());
  return user;
}

const rowOf = async (staff, { id }) => ok(await staff.get(`/admin/unclaimed?id=${id}`)).content[0];
const giveBack = (by, { unclaimedId }) =>
  by.post(`/admin/unclaimed/${unclaimedId}/return`, { note: "Paid in cash" });

Deno.test("only one's own unfinished business stops a closing, which touches nobody else", async () => {
  const [payer, merchant] = [
    await app.funded(50_000, { destination: NUMBERS.ambiguous }),
    await merchantWith(app, 0),
  ];
  await payer.withdraw();
  const answer = await payer.answer(await payer.startWithdrawal());
  const topUp = ok(await payer.startTopUp({ amount: 1000 }));
  ok(await offer((await purchase(app)).seller));

  const user = await app.funded(12_000, {});
  ok(await user.startWithdrawal());
  await user.withdraw();
  const [{ checkoutId }, { collectionRequestId }] = [ok(await offer(user)), ok(await user.startTopUp())];
  await backdate(app, "orders.checkouts", "expires_at", "1 second", { id: checkoutId });
  await backdate(app, "collection.requests", "expires_at", "1 second", { id: collectionRequestId });
  ok(await user.closeWallet());

  ok(await payer.confirm(answer));
  await app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`);
  has(await walletOf(payer), { isActive: true, currentBalance: 27_000 });
  assert.equal((await merchant.get("/api/user")).body.status, "verified");
});

Deno.test("a merchant who closes their wallet is no longer verified, and a later phone is not kept", async () => {
  const [merchant, admin] = [await merchantWith(app, 0), await app.admin()];
  ok(await merchant.closeWallet());
  await app.sql`update auth.users set phone = ${newPhone()} where id = ${merchant.id}`;
  has((await merchant.get("/api/user")).body, { status: "rejected" });
  assert.equal(ok(await admin.get(`/admin/customers/${merchant.id}`)).phone, null);
  assert.equal(
    (await app.sql`select phone from wallet.wallets where user_id = ${merchant.id}`)[0].phone,
    null,
  );
});

Deno.test("one ledger entry keeps Auth from deleting its owner, and does not protect another user", async () => {
  const [holder, empty] = [await app.user(), await app.user()];
  ok(await holder.post("/wallet/topup", { amount: 1 }));
  await empty.balance();
  assert.deepEqual([await app.deleteFromAuth(holder), await app.deleteFromAuth(empty)], [500, 200]);
});

Deno.test("even one shilling is set aside, and returning it is a super admin's decision about that row alone", async () => {
  const [admin, staff] = [await app.admin(), await app.admin("STAFF_ADMIN")];
  const [small, large] = [await closedWith(1), await closedWith(2000)];
  refusedAs(await giveBack(staff, await rowOf(admin, small)), 403, "FORBIDDEN");
  await app.settings({ approvalThreshold: 2000 });
  has(ok(await giveBack(admin, await rowOf(admin, small))), { amount: 1, status: "RETURNED" });
  assert.equal((await giveBack(admin, await rowOf(admin, large))).status, 202);
  has(await rowOf(admin, large), { status: "HELD" });
});

Deno.test("somebody else's reversed top-up does not stop unclaimed money from being returned", async () => {
  const [admin, user] = [await app.admin(), await closedWith(1)];
  const { collectionRequestId } = ok(await (await app.user()).startTopUp({ msisdn: NUMBERS.success }));
  ok(await admin.post(`/admin/collections/${collectionRequestId}/reverse`, { note: "Chargeback" }));
  ok(await giveBack(admin, await rowOf(admin, user)));
});
