import { useApp, walletOf } from "../support/app.ts";
import { assert, has, ok } from "../support/assert.ts";
import { purchase } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

async function openFindings() {
  await app.runJob("check-books");
  return ok(await (await app.admin("STAFF_ADMIN")).get("/admin/books")).findings;
}

/** What the checks find while the books are damaged. `damage` is given 1, and then -1 to undo itself. */
async function foundAfter(damage) {
  await app.runJob("check-books");
  await app.tamper((sql) => damage(sql, 1));
  const findings = await openFindings();
  await app.tamper((sql) => damage(sql, -1));
  await app.sql`update books.findings set closed_at = now()`;
  return findings.map(({ kind, subjectId }) => `${kind} ${subjectId}`).sort();
}

Deno.test("after every kind of flow the books balance, and the checks find nothing", async () => {
  for (
    const steps of [[], ["cancel"], ["ship", "confirm-delivery"], ["ship", "confirm-delivery", "refund"]]
  ) await purchase(app, { steps });
  for (const destination of [NUMBERS.success, NUMBERS.refusal, NUMBERS.ambiguous]) {
    await (await app.funded(50_000, { destination })).withdraw();
  }
  const user = await app.user();
  for (const route of ["topup", "withdraw"]) ok(await user.post(`/wallet/${route}`, { amount: 5 }));
  await app.runJob("checkpoint-ledger");

  assert.deepEqual(await openFindings(), []);
  const books = ok(await (await app.admin()).get("/admin/books"));
  assert.equal(books.total, 0);
  assert.deepEqual(Object.fromEntries(books.accounts.map(({ name, balance }) => [name, balance])), {
    WALLETS: 305_000,
    SELCOM_COLLECTIONS: -350_000,
    PAYOUTS_IN_FLIGHT: 12_000,
    SELCOM_FLOAT: 10_000,
    SELCOM_FEES: 1500,
    ESCROW: 20_000,
    PLATFORM_REVENUE: 1500,
    MANUAL_ADJUSTMENTS: 0,
    BANK: 0,
    OWNER_FUNDS: 0,
    LOSSES: 0,
    UNCLAIMED: 0,
  });
});

Deno.test("a wallet balance changed by hand becomes a finding", async () => {
  const user = await app.funded();
  const found = await foundAfter((sql, sign) =>
    sql`update ledger.accounts set balance = balance + ${sign} * 0.01 where owner_id = ${user.id}`
  );
  assert.deepEqual(found, [`WALLET_BALANCE_WRONG ${(await walletOf(user)).walletId}`]);
});

Deno.test("an old entry changed by hand becomes a finding", async () => {
  const user = await app.funded();
  const [{ id, posting_id }] = await app
    .sql`select * from ledger.entries where sequence = 1 order by id desc limit 1`;
  await user.fund(1000);
  const found = await foundAfter((sql, sign) =>
    sql`update ledger.entries set amount = amount + ${sign} where id = ${id}`
  );
  assert.deepEqual(found.filter((line) => !line.startsWith("POSTINGS_DO_NOT_MATCH")), [
    `POSTING_UNBALANCED ${posting_id}`,
    `WALLET_ENTRIES_BROKEN ${(await walletOf(user)).walletId}`,
  ]);
});

Deno.test("a request that disagrees with its postings becomes a finding", async () => {
  const user = await app.funded(50_000, { destination: NUMBERS.ambiguous });
  const { disbursementRequestId: payoutId } = await user.withdraw();
  assert.deepEqual(
    await foundAfter((sql, sign) =>
      sql`update disbursement.payouts set amount = amount + ${sign} where id = ${payoutId}`
    ),
    [`POSTINGS_DO_NOT_MATCH ${payoutId}`, "SYSTEM_ACCOUNT_WRONG PAYOUTS_IN_FLIGHT"],
  );

  const [{ id: topUpId }] = await app.sql`select id from collection.requests where user_id = ${user.id}`;
  assert.deepEqual(
    await foundAfter((sql, sign) =>
      sql`update collection.requests set credited_amount = credited_amount + ${sign} where id = ${topUpId}`
    ),
    [`POSTINGS_DO_NOT_MATCH ${topUpId}`],
  );

  const { order: { orderId } } = await purchase(app);
  assert.deepEqual(
    await foundAfter((sql, sign) =>
      sql`update orders.escrows set status = ${sign > 0 ? "RELEASED" : "HELD"} where id = ${orderId}`
    ),
    [`POSTINGS_DO_NOT_MATCH ${orderId}`, "SYSTEM_ACCOUNT_WRONG ESCROW"],
  );
});

Deno.test("a posting that no request explains becomes a finding, which a super admin closes with a note", async () => {
  const subject = crypto.randomUUID();
  await app
    .sql`select ledger.post('top-up', ${subject}, '', array[ledger.debit(-7, 1, 'SALE'), ledger.credit(-6, 1, 'SALE')])`;
  const [finding] = await openFindings();
  has(finding, { kind: "POSTINGS_DO_NOT_MATCH", subjectId: subject });

  const close = async (role, body) =>
    (await (await app.admin(role)).post(`/admin/findings/${finding.id}/close`, body)).status;
  assert.deepEqual([
    await close("STAFF_ADMIN", { note: "Seen" }),
    await close("SUPER_ADMIN", {}),
    await close("SUPER_ADMIN", { note: "Seen" }),
    await close("SUPER_ADMIN", { note: "Seen" }),
  ], [403, 422, 200, 404]);
  assert.deepEqual(await openFindings(), []);
});

Deno.test("a run reads a slice of a long ledger, and later runs reach its end", async () => {
  const buyer = await app.funded();
  await app.sql`
    with made as (
      insert into wallet.adjustments (actor_id, direction, fingerprint, wallet_id, amount, description)
      select user_id, 'CREDIT', '', id, 1, '' from wallet.wallets, generate_series(1, 3000) where user_id = ${buyer.id}
      returning adjustments)
    select wallet.post_adjustment(adjustments) from made`;
  await app.runJob("check-books");
  await app.sql`update books.progress set swept_posting_id = null`;

  const [{ id, posting_id }] = await app
    .sql`select * from ledger.entries where account_id = -7 order by id desc limit 1`;
  await app.tamper((sql) => sql`update ledger.entries set amount = -2 where id = ${id}`);
  const seen = [];
  for (let run = 0; run < 4; run++) {
    seen.push((await openFindings()).some(({ subjectId }) => subjectId === posting_id));
  }
  await app.tamper((sql) => sql`update ledger.entries set amount = -1 where id = ${id}`);
  assert.deepEqual(seen, [false, false, false, true]);
});
