import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, tally } from "../support/assert.ts";
import { purchase, registerMerchant } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";
import { selcomSays } from "../support/wiretap.ts";

const app = useApp();
const note = "Confirmed with Selcom's helpdesk";
const resolve = (admin, payout, outcome) =>
  admin.post(`/admin/disbursements/${payout.disbursementRequestId}/resolve`, { outcome, note });

async function stuckPayout() {
  await app.settings({ payoutMaxPolls: 1 });
  const user = await app.funded(50_000, { destination: NUMBERS.ambiguous });
  const started = await user.withdraw();
  await app.pollPayout(started);
  return { user, payout: await user.withdrawalStatus(started) };
}

Deno.test("a super admin settles a payout under review once, and its owner is told", async () => {
  const [admin, staff] = [await app.admin(), await app.admin("STAFF_ADMIN")];
  for (
    const [outcome, balance, news] of [["COMPLETED", 38_000, /has been paid/], [
      "REFUNDED",
      50_000,
      /refunded/,
    ]]
  ) {
    const { user, payout } = await stuckPayout();
    await app.runJob("send-notices");
    has(ok(await staff.get("/admin/disbursements?status=MANUAL_REVIEW")).content[0], {
      ...payout,
      userPhone: user.phone,
      fullDestination: NUMBERS.ambiguous,
      lastAnswer: "No reponse from upstream system",
    });
    assert.equal((await resolve(staff, payout, outcome)).status, 403);
    invalid(
      await admin.post(`/admin/disbursements/${payout.disbursementRequestId}/resolve`, { outcome }),
      "note",
    );

    assert.deepEqual(tally(await atOnce(6, () => resolve(admin, payout, outcome))), {
      OK: 1,
      NOT_UNDER_REVIEW: 5,
    });
    assert.deepEqual([(await user.withdrawalStatus(payout)).status, await user.balance()], [
      outcome,
      balance,
    ]);
    await app.runJob("send-notices");
    assert.match((await user.messages())[0], news);
    has(ok(await staff.get("/admin/audit-log")).content[0], {
      actorId: admin.id,
      action: "PAYOUT_RESOLVED",
      subjectId: payout.disbursementRequestId,
      note,
    });
  }
});

Deno.test("an outcome that contradicts Selcom is refused, and one that it later contradicts is a finding", async () => {
  const admin = await app.admin();
  for (
    const [outcome, answer] of [["REFUNDED", selcomSays("000", "SUCCESS")], [
      "COMPLETED",
      selcomSays("010", "FAIL"),
    ]]
  ) {
    app.gateway.restore();
    const { user, payout } = await stuckPayout();
    app.gateway.on("/query", answer);
    refused(await resolve(admin, payout, outcome), 400, /^Selcom now reports/);
    assert.equal(await user.balance(), 38_000);

    app.gateway.restore();
    ok(await resolve(admin, payout, outcome));
    assert.equal(Math.round((await app.pollPayout(payout)).wait / 3600), 24);
    app.gateway.on("/query", answer);
    assert.equal((await app.pollPayout(payout)).status, outcome);
    assert.deepEqual(await app.findings(payout.disbursementRequestId), ["PAYOUT_CONTRADICTED"]);
  }
});

Deno.test("a merchant's payout is reviewed and booked like any other", async () => {
  await app.settings({ payoutMaxPolls: 1 });
  const [merchant, admin, msisdn] = [await registerMerchant(app), await app.admin(), "255784999005"];
  await merchant.post("/api/payment", { msisdn, amount: 10_000, name: "Recipient" });
  const [payout] = ok(await admin.get(`/admin/disbursements?q=${msisdn}`)).content;
  refused(await resolve(admin, payout, "COMPLETED"), 400, /this one is AWAITING_CONFIRMATION/);
  await app.pollPayout(payout);
  has(ok(await resolve(admin, payout, "COMPLETED")), { kind: "MERCHANT", status: "COMPLETED" });
  has(ok(await admin.get("/admin/transactions?type=PLATFORM_FEE_COLLECTED")).content[0], {
    account: "PLATFORM_REVENUE",
    amount: 500,
    referenceId: payout.disbursementRequestId,
  });
  await app.runJob("send-notices");
  assert.equal((await app.handset(msisdn)).messages.length, 1);
});

Deno.test("a mispaid top-up is credited by hand once, and a late confirmation adds nothing", async () => {
  const [user, admin] = [await app.user(), await app.admin()];
  const topUp = ok(await user.startTopUp());
  const credit = (by, id = topUp.collectionRequestId) =>
    by.post(`/admin/collections/${id}/resolve`, { amount: 25_000, note });
  assert.equal((await credit(await app.admin("STAFF_ADMIN"))).status, 403);
  assert.equal((await credit(admin, newKey())).status, 404);
  assert.deepEqual(tally(await atOnce(4, () => credit(admin))), { OK: 1, ALREADY_CREDITED: 3 });
  await app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`);
  has(await user.topUpStatus(topUp), { status: "COMPLETED", amount: 25_000 });
  assert.equal(await user.balance(), 25_000);
});

Deno.test("a search takes a phone in any form, an id or any reference", async () => {
  const [staff, { user, payout }] = [await app.admin("STAFF_ADMIN"), await stuckPayout()];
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
