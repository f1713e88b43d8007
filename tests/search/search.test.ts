import { useApp, walletOf } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { purchase, registerMerchant } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

let staff;
async function find(q) {
  staff ??= await app.admin("STAFF_ADMIN");
  return ok(await staff.get(`/admin/search?${new URLSearchParams({ q })}`)).map(({ kind, id }) =>
    `${kind} ${id}`
  );
}

async function assertFirst(expected, queries) {
  for (const q of queries) assert.equal((await find(q))[0], expected, q);
}

Deno.test("a customer is found by a name, an email, six digits of a phone, or any id of theirs", async () => {
  const user = await app.user({
    phone: "255713048627",
    email: "Duka.la-Mama@hazina.test",
    user_metadata: { name: "Kahawa Café Ng'ambo" },
  });
  const { channelId } = await user.addChannel();
  await assertFirst(`CUSTOMER ${user.id}`, [
    ...["kahawa", "CAFE kah", "Ngambo", "ng’ambo", "duka.la-mama@hazina.test", "Duka.la-Mama@", "duka.la-ma"],
    ...["0713 048 627", "+255713048627", "048627", "130486", "0713048", "048 627", "713048"],
    ...[user.id.toUpperCase(), (await walletOf(user)).walletId, channelId],
  ]);
  for (const q of ["kahawa chai", "ahawa", "%", "_", "", "627", "\\"]) assert.deepEqual(await find(q), [], q);

  await app.sql`update auth.users set raw_user_meta_data = '{"name": "Chai Bora"}' where id = ${user.id}`;
  assert.deepEqual([await find("kahawa"), await find("chai")], [[], [`CUSTOMER ${user.id}`]]);
  const merchant = await registerMerchant(app, "/api", { name: "Mbao & Misumari Ltd" });
  await assertFirst(`CUSTOMER ${merchant.id}`, ["misumari", "Mbao & Misumari Ltd."]);
});

Deno.test("a top-up, a payout and an order are found by everything that names them", async () => {
  await app.settings({ payoutMaxPolls: 1 });
  const user = await app.funded(50_000, { destination: NUMBERS.ambiguous });
  const payout = await user.withdraw();
  const { transid, support_ref, selcom_reference } = await app.pollPayout(payout);
  const [withdrawal, topUp] = ok(await user.get("/transaction-history")).content;
  await assertFirst(`PAYOUT ${payout.disbursementRequestId}`, [
    ...[payout.disbursementRequestId, payout.transactionRef, `Ref ${support_ref}.`, transid.toLowerCase()],
    ...[
      selcom_reference,
      String(Number(selcom_reference)),
      withdrawal.transactionRef,
      withdrawal.id,
      NUMBERS.ambiguous,
    ],
  ]);

  const orderId = await app.orderId(topUp);
  await assertFirst(`TOP_UP ${topUp.collectionRequestId}`, [
    orderId,
    `sim${orderId.slice(-8)}`,
    topUp.transactionRef,
  ]);

  const { order } = await purchase(app);
  await assertFirst(`ORDER ${order.orderId}`, [
    order.orderId,
    order.escrowNumber,
    ` ${order.escrowNumber.toLowerCase()}`,
  ]);
  assert.deepEqual(await find(order.checkoutId), [`CHECKOUT ${order.checkoutId}`, `ORDER ${order.orderId}`]);
});

Deno.test("no search reads through a table", async () => {
  const tables = [
    "terms",
    "users",
    "requests",
    "payouts",
    "orders",
    "escrows",
    "checkouts",
    "entries",
    "wallets",
  ];
  await app.sql.begin(async (sql) => {
    await sql`set local enable_seqscan = off`;
    const scans = () =>
      sql`select relname, seq_scan from pg_stat_xact_user_tables where relname = any (${tables}) order by relid`;
    const before = [...await scans()];
    for (const q of ["duka bora", "048627", "ESC-2026-000001", crypto.randomUUID(), "#2026T000001", "a@b"]) {
      await sql`select search.find(${q}, '255713048627')`;
    }
    assert.deepEqual([...await scans()], before);
  });
});
