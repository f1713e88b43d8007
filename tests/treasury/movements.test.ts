import { startLive, useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refusedAs, tally } from "../support/assert.ts";
import { move } from "../support/treasury.ts";
import { newKey, NUMBERS } from "../support/user.ts";
import { selcomSays } from "../support/wiretap.ts";

const app = useApp();

const position = async (staff) => ok(await staff.get("/admin/treasury"));

Deno.test("a movement is recorded once for its key, and reversed once", async () => {
  const admin = await app.admin();
  const before = await position(admin);
  const again = (amount) => move(admin, "capital", amount, { idempotencyKey: "k" });
  const [{ movementId }, ...others] = (await atOnce(4, () => again("1,000.50"))).map((reply) => ok(reply));
  assert(others.every((other) => other.movementId === movementId));
  refusedAs(await again(7), 400, "IDEMPOTENCY_KEY_REUSED");
  assert.equal((await position(admin)).held, before.held + 1000.5);

  const reversals = await atOnce(3, () => admin.post(`/admin/treasury/movements/${movementId}/reverse`));
  assert.deepEqual(tally(reversals), { OK: 1, ALREADY_REVERSED: 2 });
  assert.deepEqual(await position(admin), before);
  assert(ok(await admin.get("/admin/treasury/movements?kind=CAPITAL")).content[0].reversedAt);
  invalid(await move(admin, "CAPITAL", 5, { fee: 1 }), "fee");
});

Deno.test("drawings at once cannot together take more than the surplus", async () => {
  const admins = [await app.admin(), await app.admin()];
  await app.funded(900_000);
  ok(await move(admins[0], "CAPITAL", 100_000));
  const { surplus } = await position(admins[0]);
  refusedAs(await move(admins[0], "DRAWING", surplus + 0.01), 400, "CUSTOMERS_NOT_COVERED");
  const drawings = await atOnce(6, (n) => move(admins[n % 2], "DRAWING", surplus / 2));
  assert.deepEqual(tally(drawings), { OK: 2, CUSTOMERS_NOT_COVERED: 4 });
});

Deno.test("on a live service, a credit by hand whose money never came is a finding until it is banked", async () => {
  await using live = await startLive();
  const [admin, { walletId }] = [await live.admin(), await walletOf(await live.user())];
  ok(await admin.post("/wallet/topup", { walletId, amount: 5000, idempotencyKey: newKey() }));
  await live.runJob("check-books");
  const [finding] = await live.openFindings("treasury");
  has(finding, { kind: "CUSTOMERS_NOT_COVERED", message: "Customers are owed 5,000 TZS more than we hold." });

  ok(await move(admin, "ADJUSTMENT_BANKED", 5000));
  ok(await admin.post(`/admin/findings/${finding.id}/close`, { note: "Banked" }));
  await live.runJob("check-books");
  assert.deepEqual(await live.openFindings("treasury"), []);
});

Deno.test("once the float is funded, a gap that payouts in flight and fees do not explain is a finding", async () => {
  const [admin, user] = [await app.admin(), await app.funded(500_000, {})];
  await app.settings({ floatWarningLevel: 0 });
  async function differsAt(balance) {
    await app.sql`update books.findings set closed_at = now() where kind = 'FLOAT_DIFFERS'`;
    app.gateway.on("vendor/balance", selcomSays("000", "SUCCESS", "", { data: [{ balance }] }));
    await app.runJob("read-float");
    return (await app.openKinds("SELCOM_FLOAT")).includes("FLOAT_DIFFERS");
  }
  assert(!await differsAt(123));
  assert.equal((await position(admin)).reportedFloat, 123);

  ok(await move(admin, "FLOAT_FUNDING", 1_000_000));
  await user.withdraw({ amount: 100_000 });
  // Selcom may have taken up to the 1,500 that the user was charged for it.
  for (
    const [balance, differs] of [[900_000, false], [898_500, false], [898_499, true], [800_000, true], [
      900_001,
      true,
    ]]
  ) {
    assert.equal(await differsAt(balance), differs, `${balance}`);
  }
  ok(await move(admin, "GATEWAY_CHARGES", 1500));
  assert(await differsAt(897_000));

  await (await app.funded(100_000, { destination: NUMBERS.ambiguous })).withdraw({ amount: 50_000 });
  assert.deepEqual([await differsAt(898_500), await differsAt(847_000), await differsAt(798_500)], [
    false,
    false,
    true,
  ]);
});
