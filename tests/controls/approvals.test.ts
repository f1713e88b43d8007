import { BANK_ENV, startLive, useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs, tally } from "../support/assert.ts";
import { purchase, registerMerchant } from "../support/market.ts";
import { operations } from "../support/openapi.ts";
import { move } from "../support/treasury.ts";
import { newKey, NUMBERS } from "../support/user.ts";
import { decide, waiting } from "./approvals.ts";

const app = useApp({ env: BANK_ENV });

/** Two super admins and a customer, with approvals on from 10,000. */
async function office() {
  const [asker, second, friend] = [await app.admin(), await app.admin(), await app.user()];
  await app.settings({ approvalThreshold: 10_000 });
  const { walletId } = await walletOf(friend);
  const adjust = (amount, fields, route = "topup") =>
    asker.post(`/wallet/${route}`, { walletId, amount, idempotencyKey: newKey(), ...fields });
  return { asker, second, friend, walletId, adjust };
}

Deno.test("a credit at the threshold waits, and is carried out once by a second super admin", async () => {
  const { asker, second, friend, adjust } = await office();
  const credit = () => adjust(10_000, { idempotencyKey: "k" });
  const request = waiting(await credit());
  assert.equal(waiting(await credit()).approvalId, request.approvalId);
  refusedAs(await adjust(20_000, { idempotencyKey: "k" }), 400, "IDEMPOTENCY_KEY_REUSED");
  has(ok(await second.get("/admin/approvals?status=pending")).content[0], {
    approvalId: request.approvalId,
    amount: 10_000,
  });
  refusedAs(await decide(asker, request), 403, "OWN_REQUEST");
  assert.equal(await friend.balance(), 0);

  const approvers = [second, await app.admin(), await app.admin()];
  assert.deepEqual(tally(await atOnce(3, (n) => decide(approvers[n], request))), {
    OK: 1,
    APPROVAL_ALREADY_DECIDED: 2,
  });
  assert.equal(ok(await credit()).currentBalance, 10_000);
  await app.runJob("send-notices");
  assert.match((await friend.messages())[0], /staff have added 10,000 TZS/);
});

Deno.test("a rejected request does nothing, even when its key is sent again", async () => {
  const { second, friend, adjust } = await office();
  const request = waiting(await adjust(50_000, { idempotencyKey: "k" }));
  assert.equal(ok(await decide(second, request, "reject")).status, "REJECTED");
  refusedAs(await decide(second, request), 400, "APPROVAL_ALREADY_DECIDED");
  refusedAs(await adjust(50_000, { idempotencyKey: "k" }), 400, "APPROVAL_REJECTED");
  assert.equal(await friend.balance(), 0);
});

Deno.test("approval checks everything afresh: the funds, both admins' interest, and the asker's role", async () => {
  const { asker, second, friend, adjust } = await office();
  await friend.fund(50_000);
  const debit = waiting(await adjust(50_000, {}, "withdraw"));
  ok(await friend.post("/wallet/withdraw", { amount: 1 }));
  refusedAs(await decide(second, debit), 400, "INSUFFICIENT_BALANCE");

  const forSecond = waiting(await adjust(50_000, { walletId: (await walletOf(second)).walletId }));
  refusedAs(await decide(second, forSecond), 403, "OWN_ACCOUNT");

  const credit = waiting(await adjust(50_000));
  await app.sql`update auth.users set raw_app_meta_data = '{}' where id = ${asker.id}`;
  refusedAs(await decide(second, credit), 400, "REQUESTER_GONE");
  assert.deepEqual([await friend.balance(), await second.balance()], [49_999, 0]);
});

Deno.test("one super admin can enrich neither themselves nor a friend past the threshold, by any route", async () => {
  await app.settings({ payoutMaxPolls: 1 });
  const { buyer, order } = await purchase(app, { steps: ["ship", "dispute"] });
  const payer = await app.funded(50_000, { destination: NUMBERS.ambiguous });
  const payout = await payer.withdraw();
  await app.pollPayout(payout);
  const [unpaid, paid] = [
    ok(await payer.startTopUp()),
    ok(await payer.startTopUp({ msisdn: NUMBERS.success })),
  ];
  const merchant = await registerMerchant(app, "/api");
  const { asker, second, friend, adjust } = await office();
  const capital = waiting(await move(second, "CAPITAL", 9_000_000));
  ok(await decide(asker, capital));
  const [{ movementId }] = ok(await asker.get("/admin/treasury/movements")).content;

  // Small amounts, all at once, get as far as the threshold and no further.
  const small = await atOnce(12, () => adjust(1000));
  assert.deepEqual([tally(small), await friend.balance()], [{ OK: 9, 202: 3 }, 9000]);
  const own = { walletId: (await walletOf(asker)).walletId };
  refusedAs(await adjust(1, own), 403, "OWN_ACCOUNT");

  const frozen = `/wallet/${(await walletOf(await app.user())).walletId}`;
  ok(await second.put(`${frozen}/deactivate`, { reason: "Fraud" }));

  const upload = (narration) =>
    asker.post(
      "/admin/statements?source=BANK&apply=true",
      `Date,Narration,Credit\n2026-01-20,${narration},1000`,
    );
  const [{ depositId }] = ok(await upload("Cash")).unassigned;
  const { reference } = ok(await friend.get("/wallet/deposit-instructions"));
  const depositor = await app.user();
  const [{ depositId: creditedId }] = ok(await upload("Cheque")).unassigned;
  await app.sql`select deposits.credit(${creditedId}, ${depositor.id})`;

  const leaver = await app.funded(1000);
  ok(await leaver.closeWallet());
  const [{ unclaimedId }] = ok(await asker.get(`/admin/unclaimed?id=${leaver.id}`)).content;

  const note = "As agreed";
  const attempts = {
    "POST /wallet/topup": () => adjust(1000),
    "POST /wallet/withdraw": () => adjust(1000, {}, "withdraw"),
    "POST /admin/collections/{collectionRequestId}/resolve": () =>
      asker.post(`/admin/collections/${unpaid.collectionRequestId}/resolve`, { amount: 1000, note }),
    "POST /admin/collections/{collectionRequestId}/reverse": () =>
      asker.post(`/admin/collections/${paid.collectionRequestId}/reverse`, { note }),
    "POST /admin/disbursements/{disbursementRequestId}/resolve": () =>
      asker.post(`/admin/disbursements/${payout.disbursementRequestId}/resolve`, {
        outcome: "REFUNDED",
        note,
      }),
    "POST /admin/orders/{orderId}/resolve": () =>
      asker.post(`/admin/orders/${order.orderId}/resolve`, { outcome: "REFUNDED", note }),
    "PUT /admin/merchants/{userId}": () =>
      asker.put(`/admin/merchants/${merchant.id}`, { status: "verified" }),
    "POST /admin/treasury/movements": () => move(asker, "DRAWING", 1000),
    "POST /admin/treasury/movements/{movementId}/reverse": () =>
      asker.post(`/admin/treasury/movements/${movementId}/reverse`),
    "PUT /wallet/{walletId}/activate": () => asker.put(`${frozen}/activate`),
    "POST /admin/deposits/{depositId}/reverse": () =>
      asker.post(`/admin/deposits/${creditedId}/reverse`, { note }),
    "POST /admin/statements": () => upload(reference),
    "POST /admin/deposits/{depositId}/assign": () =>
      asker.post(`/admin/deposits/${depositId}/assign`, { userId: friend.id, note }),
    "POST /admin/unclaimed/{unclaimedId}/return": () =>
      asker.post(`/admin/unclaimed/${unclaimedId}/return`, { userId: friend.id, note }),
    "PATCH /admin/settings": () => asker.patch("/admin/settings", { approvalThreshold: null }),
  };
  // The other staff routes move no money, or only return it to its owner. Add a new route to `attempts` or
  // to `harmless`.
  const harmless = /\/(approve|reject|close|dismiss|cancel)$|\/webhooks/;
  const changes = operations
    .filter(({ method, path, responses }) => method !== "GET" && (path.includes("/admin/") || responses[202]))
    .filter(({ path }) => !harmless.test(path)).map(({ method, path }) =>
      `${method} ${path.replace("/api/v1", "")}`
    );
  assert.deepEqual(Object.keys(attempts).sort(), changes.sort());

  const state =
    async () => [await app.systemBalances(), await buyer.balance(), ok(await asker.get("/admin/settings"))];
  const before = await state();
  const requests = [];
  for (const attempt of Object.values(attempts)) requests.push(waiting(await attempt()));
  for (const request of requests) refusedAs(await decide(asker, request), 403, "OWN_REQUEST");
  const forged = await app.forge(asker, { approval: { id: requests[0].approvalId, requestedBy: second.id } });
  waiting(await move(forged, "DRAWING", 1000));
  assert.deepEqual(await state(), before);
  assert.equal((await merchant.get("/api/user")).body.status, "unverified");

  for (const request of requests) assert.equal(ok(await decide(second, request)).status, "APPROVED");
  assert.equal(await buyer.balance(), 50_000);
  assert.equal((await merchant.get("/api/user")).body.status, "verified");
  assert.equal(ok(await asker.get("/admin/settings")).approvalThreshold, null);
});

Deno.test("decisions older than a day no longer count, but a key that had to wait does not slip through", async () => {
  const { asker, adjust } = await office();
  ok(await adjust(9999));
  const [pending, rejected] = ["p", "r"].map((idempotencyKey) => () => adjust(1, { idempotencyKey }));
  waiting(await pending());
  ok(await decide(asker, waiting(await rejected()), "reject"));
  await app
    .sql`update approvals.decisions set decided_at = now() - interval '1 day' where admin_id = ${asker.id}`;
  waiting(await pending());
  refusedAs(await rejected(), 400, "APPROVAL_REJECTED");
  ok(await adjust(9999));
});

Deno.test("pausing and freezing never wait, and resuming does", async () => {
  const { asker, walletId } = await office();
  const settings = async () => ok(await asker.get("/admin/settings"));
  ok(await asker.put(`/wallet/${walletId}/deactivate`, { reason: "Fraud" }));
  ok(await asker.patch("/admin/settings", { payoutsPaused: true }));
  waiting(await asker.patch("/admin/settings", { payoutsPaused: false }));

  await app.settings({ payoutsPaused: false });
  waiting(await asker.patch("/admin/settings", { payoutsPaused: true, platformFee: 0 }));
  has(await settings(), { payoutsPaused: true, platformFee: 500 });
});

Deno.test("approvals cannot be turned on by the only super admin", async () => {
  await using alone = await startLive();
  const admin = await alone.admin();
  invalid(
    await admin.patch("/admin/settings", { approvalThreshold: 1 }),
    "approvalThreshold",
    /two super admins/,
  );
  await alone.admin();
  ok(await admin.patch("/admin/settings", { approvalThreshold: 1 }));
});

Deno.test("a change of settings is approved only as it was shown", async () => {
  const { asker, second } = await office();
  const request = waiting(await asker.patch("/admin/settings", { platformFee: 501, payoutsPaused: false }));
  assert.equal(request.summary, "Change platformFee from 500 to 501");
  ok(await second.patch("/admin/settings", { payoutsPaused: true }));
  refusedAs(await decide(second, request), 400, "APPROVAL_OUTDATED");
  has(ok(await second.get("/admin/settings")), { platformFee: 500, payoutsPaused: true });
});
