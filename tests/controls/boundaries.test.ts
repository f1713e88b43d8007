/** Whose decisions count together, and which requests for approval are the same one. */
import { useApp, walletOf } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { backdate } from "../support/clock.ts";
import { registerMerchant } from "../support/market.ts";
import { move } from "../support/treasury.ts";
import { newKey } from "../support/user.ts";
import { decide, waiting } from "./approvals.ts";

const app = useApp();

async function office() {
  const [asker, second, friend] = [await app.admin(), await app.admin(), await app.funded()];
  await app.settings({ approvalThreshold: 10_000 });
  const { walletId } = await walletOf(friend);
  const adjust = (by, amount, idempotencyKey = newKey(), route = "topup") =>
    by.post(`/wallet/${route}`, { walletId, amount, idempotencyKey });
  return { asker, second, friend, adjust };
}

Deno.test("each admin has a threshold of their own, which counts 23 hours back and includes a fee", async () => {
  const { asker, second, adjust } = await office();
  for (const admin of [asker, second]) ok(await adjust(admin, 9000));
  await backdate(app, "approvals.decisions", "decided_at", "23 hours", { admin_id: asker.id });
  has(waiting(await move(asker, "SETTLEMENT", 900, { fee: 100 })), { amount: 1000 });
  const { movementId } = ok(await move(asker, "SETTLEMENT", 899, { fee: 100 }));
  has(waiting(await asker.post(`/admin/treasury/movements/${movementId}/reverse`)), { amount: 999 });
});

Deno.test("the same key makes a separate request for each admin and each act, and deciding one leaves the rest", async () => {
  const { asker, second, friend, adjust } = await office();
  const requests = [
    waiting(await adjust(asker, 10_000, "k")),
    waiting(await adjust(second, 10_000, "k")),
    waiting(await adjust(asker, 10_000, "k", "withdraw")),
    waiting(await adjust(asker, 10_000, "l")),
  ];
  const ids = requests.map(({ approvalId }) => approvalId);
  assert.equal(new Set(ids).size, 4);
  for (const verb of ["approve", "reject"]) {
    refusedAs(await decide(await app.admin("STAFF_ADMIN"), requests[0], verb), 403, "FORBIDDEN");
  }
  has(ok(await decide(second, requests[0])), { approvalId: ids[0], status: "APPROVED" });
  has(ok(await decide(second, requests[2], "reject")), { approvalId: ids[2], status: "REJECTED" });
  const pending = ok(await second.get("/admin/approvals?status=pending")).content.map(({ approvalId }) =>
    approvalId
  );
  assert.deepEqual([ids.map((id) => pending.includes(id)), await friend.balance()], [[
    false,
    true,
    false,
    true,
  ], 60_000]);
});

Deno.test("an act without a key is one request while it waits, and can be asked for again once rejected", async () => {
  const { asker, second } = await office();
  const ask = async () => waiting(await asker.patch("/admin/settings", { platformFee: 600 }));
  const first = await ask();
  assert.equal((await ask()).approvalId, first.approvalId);
  ok(await decide(second, first, "reject"));
  assert.notEqual((await ask()).approvalId, first.approvalId);
});

Deno.test("only verifying a merchant waits, and a request that has nothing left to do is still approved", async () => {
  const merchant = await registerMerchant(app, "/api");
  const { asker, second, adjust } = await office();
  const set = (by, status) => by.put(`/admin/merchants/${merchant.id}`, { status });
  ok(await set(asker, "rejected"));
  const [first, repeated] = [
    waiting(await set(asker, "verified")),
    waiting(await set(await app.admin(), "verified")),
  ];
  ok(await decide(second, waiting(await adjust(asker, 10_000))));
  for (const request of [first, repeated]) has(ok(await decide(second, request)), { status: "APPROVED" });
  ok(await set(asker, "verified"));
});

Deno.test("a request is approved although its asker's total has since fallen below the threshold", async () => {
  const { asker, second, friend } = await office();
  const { collectionRequestId } = ok(await friend.startTopUp());
  ok(await move(asker, "CAPITAL", 9999));
  const request = waiting(
    await asker.post(`/admin/collections/${collectionRequestId}/resolve`, { amount: 5, note: "Seen" }),
  );
  await backdate(app, "approvals.decisions", "decided_at", "25 hours", { admin_id: asker.id });
  has(ok(await decide(second, request)), { status: "APPROVED", decidedBy: second.id });
  assert.equal(await friend.balance(), 50_005);
});
