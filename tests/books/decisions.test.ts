/** Staff settle by hand the payouts and top-ups that Selcom has left unclear. */
import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, tally } from "../support/assert.ts";
import { registerMerchant } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";
import { selcomSays } from "../support/wiretap.ts";
import { stuckPayout } from "./stuck-payout.ts";

const app = useApp();
const note = "Confirmed with Selcom's helpdesk";
const resolve = (admin, payout, outcome) =>
  admin.post(`/admin/disbursements/${payout.disbursementRequestId}/resolve`, { outcome, note });

Deno.test("a super admin settles a payout under review once, and its owner is told", async () => {
  const [admin, staff] = [await app.admin(), await app.admin("STAFF_ADMIN")];
  for (
    const [outcome, balance, news] of [["COMPLETED", 38_000, /has been paid/], [
      "REFUNDED",
      50_000,
      /refunded/,
    ]]
  ) {
    const { user, payout } = await stuckPayout(app);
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
    const { user, payout } = await stuckPayout(app);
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
