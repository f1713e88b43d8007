/** The treasury's rules at their very edges. */
import { useApp } from "../support/app.ts";
import { assert, has, invalid, ok, refusedAs } from "../support/assert.ts";
import { move } from "../support/treasury.ts";
import { selcomSays } from "../support/wiretap.ts";

const app = useApp();

const reverse = (admin, { movementId }) => admin.post(`/admin/treasury/movements/${movementId}/reverse`);

async function findingsAt(balance) {
  await app.sql`update books.findings set closed_at = now()`;
  app.gateway.on("vendor/balance", selcomSays("000", "SUCCESS", "", { data: [{ balance }] }));
  await app.runJob("read-float");
  return await app.openKinds("SELCOM_FLOAT");
}

Deno.test("a key is one admin's, and only a super admin records or reverses a movement, one at a time", async () => {
  const [admin, second, staff] = [await app.admin(), await app.admin(), await app.admin("STAFF_ADMIN")];
  const [first, other] = [
    ok(await move(admin, "CAPITAL", 100, { idempotencyKey: "k" })),
    ok(await move(second, "CAPITAL", 200, { idempotencyKey: "k" })),
  ];
  for (const reply of [await move(staff, "CAPITAL", 1), await reverse(staff, first)]) {
    refusedAs(reply, 403, "FORBIDDEN");
  }
  invalid(await move(admin, "CAPITAL", 5, { fee: 0.01 }), "fee");
  refusedAs(await reverse(admin, { movementId: crypto.randomUUID() }), 404, "MOVEMENT_NOT_FOUND");
  for (const movement of [first, other]) has(ok(await reverse(admin, movement)), { amount: movement.amount });
});

Deno.test("the float is low only below the warning level, and a funding that was reversed sets no expectation", async () => {
  const admin = await app.admin();
  ok(await move(admin, "CAPITAL", 5000));
  ok(await reverse(admin, ok(await move(admin, "FLOAT_FUNDING", 5000))));
  assert.deepEqual([await findingsAt(1_000_000), await findingsAt(999_999)], [[], ["FLOAT_LOW"]]);
  const { reportedFloat, reportedFloatAt } = ok(await admin.get("/admin/treasury"));
  assert.deepEqual([reportedFloat, typeof reportedFloatAt], [999_999, "string"]);
});

Deno.test("the float may be short by the fees of the last five weeks' payouts that are not booked, and no more", async () => {
  await app.settings({ floatWarningLevel: 0 });
  const [admin, user] = [await app.admin(), await app.funded(50_000, {})];
  async function allows(lowest) {
    assert.deepEqual(
      [await findingsAt(lowest), await findingsAt(lowest - 0.5)],
      [[], ["FLOAT_DIFFERS"]],
      `${lowest}`,
    );
  }
  async function paidDaysAgo(days) {
    await app.sql`select reports.catch_up()`;
    await app
      .sql`update reports.days set day = api.local_time(now())::date - ${days}::integer where cause = 'payout-settled'`;
  }
  ok(await move(admin, "FLOAT_FUNDING", 100_000));
  await user.withdraw();
  ok(await move(admin, "SETTLEMENT", 1000, { fee: 300 }));
  ok(await reverse(admin, ok(await move(admin, "SETTLEMENT", 1000, { fee: 70 }))));
  await allows(88_500);

  const charges = ok(await move(admin, "GATEWAY_CHARGES", 2000));
  await allows(88_000);
  ok(await reverse(admin, charges));
  await paidDaysAgo(35);
  await allows(88_500);
  await paidDaysAgo(36);
  await allows(90_000);
});
