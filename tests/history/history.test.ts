import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused } from "../support/assert.ts";
import { NUMBERS } from "../support/user.ts";
import { seedHistory } from "./seed.ts";

const app = useApp();
const BASE = "/transaction-history";
const rowsOf = async (user, path = "") =>
  ok(await user.get(BASE + path), "Transactions retrieved successfully").content;

Deno.test("a row and its page have the published shape", async () => {
  const user = await app.funded();
  const { content: [{ id, transactionRef, createdAt, ...row }], ...page } = ok(await user.get(BASE));
  const sort = { sorted: true, unsorted: false, empty: false };
  assert.deepEqual(page, {
    pageable: { pageNumber: 0, pageSize: 20, sort, offset: 0, paged: true, unpaged: false },
    totalElements: 1,
    totalPages: 1,
    last: true,
    size: 20,
    number: 0,
    sort,
    numberOfElements: 1,
    first: true,
    empty: false,
    nextCursor: null,
  });
  has(row, {
    type: "WALLET_TOPUP",
    direction: "CREDIT",
    amount: 50_000,
    displayAmount: 50_000,
    balanceAfter: 50_000,
    currency: "TZS",
    title: "Wallet Topup",
    description: `M-Pesa top-up from +${NUMBERS.success}`,
    status: "COMPLETED",
    referenceType: "WALLET",
    referenceId: (await walletOf(user)).walletId,
  });
  assert.match(transactionRef, new RegExp(`^#${createdAt.slice(0, 4)}T\\d{6}$`));
  assert.equal(
    ok(await user.get(`${BASE}/${id}`), "Transaction retrieved successfully").transactionRef,
    transactionRef,
  );
  assert.equal(ok(await user.get(`${BASE}/count`), "Transaction count retrieved successfully"), 1);
});

Deno.test("someone with no wallet has an empty history", async () => {
  const user = await app.user();
  has(ok(await user.get(BASE)), { content: [], totalElements: 0, totalPages: 0, empty: true, last: true });
  assert.equal(ok(await user.get(`${BASE}/count`)), 0);
});

Deno.test("a withdrawal is one row that goes from pending to its end, and a refund is another", async () => {
  const summary = async (user) =>
    (await rowsOf(user)).slice(0, -1).map((row) => [row.type, row.displayAmount, row.status]);
  for (
    const [destination, expected] of [
      [NUMBERS.slowSuccess, [["WALLET_WITHDRAWAL", -12_000, "COMPLETED"]]],
      [NUMBERS.slowFailure, [["WITHDRAWAL_REFUND", 12_000, "COMPLETED"], [
        "WALLET_WITHDRAWAL",
        -12_000,
        "FAILED",
      ]]],
    ]
  ) {
    const user = await app.funded(50_000, { destination });
    const payout = await user.withdraw();
    assert.deepEqual(await summary(user), [["WALLET_WITHDRAWAL", -12_000, "PENDING"]]);
    await app.pollPayout(payout);
    assert.deepEqual(await summary(user), expected);
    has((await rowsOf(user))[0], {
      referenceType: "DISBURSEMENT",
      referenceId: payout.disbursementRequestId,
    });
  }
});

Deno.test("either reference finds the row, with or without its #, for its owner alone", async () => {
  const [user, stranger] = [await app.funded(50_000, {}), await app.admin()];
  const receipt = (await user.withdraw()).transactionRef;
  const [row] = await rowsOf(user);
  const find = (who, reference) => who.get(`${BASE}/ref/${encodeURIComponent(reference)}`);
  for (
    const reference of [row.transactionRef, row.transactionRef.slice(1), receipt, `#${receipt.toLowerCase()}`]
  ) {
    assert.deepEqual(ok(await find(user, reference)), row);
    assert.deepEqual(await rowsOf(user, `?q=${encodeURIComponent(reference)}`), [row]);
    refused(await find(stranger, reference), 404, `Transaction not found: ${reference}`);
  }
  for (
    const reference of [
      row.transactionRef.replace("#2", "#1"),
      receipt.replace("-2", "-1"),
      "#2026T99999999999999999999",
      "%",
    ]
  ) {
    refused(await find(user, reference), 404, `Transaction not found: ${reference}`);
  }
  assert.deepEqual(await rowsOf(user, `?q=${row.transactionRef.slice(5).toLowerCase()}`), [row]);
  refused(await stranger.get(`${BASE}/${row.id}`), 404, "Transaction not found");
  refused(await user.get(`${BASE}/00000000${row.id.slice(8)}`), 404, "Transaction not found");
});

Deno.test("references grow past six digits", async () => {
  await app.sql`alter table ledger.entries alter id restart with 5000000000`;
  const user = await app.user();
  const { transactionRef: receipt } = await user.topUpStatus(
    ok(await user.startTopUp({ msisdn: NUMBERS.success })),
  );
  assert.match(ok(await user.get(`${BASE}/ref/${receipt}`)).transactionRef, /^#\d{4}T500000000\d$/);
});

Deno.test("rows posted at once still chain, and sum to the balance", async () => {
  const user = await app.funded();
  await atOnce(
    40,
    (turn) => user.post(turn % 2 ? "/wallet/topup" : "/wallet/withdraw", { amount: 10.25 + turn }),
  );
  let cents = 0;
  for (const row of (await rowsOf(user, "?size=100")).reverse()) {
    cents += Math.round(row.displayAmount * 100);
    assert.equal(row.balanceAfter, cents / 100);
  }
  assert.deepEqual([cents / 100, await user.balance()], [50_020, 50_020]);
});

Deno.test("every way of writing a range finds the edges of an East African day", async () => {
  const user = await app.user();
  const times = [
    "2026-03-05T23:59:59.999",
    "2026-03-06T00:00:00.000",
    "2026-03-06T23:59:59.999",
    "2026-03-07T00:00:00.000",
  ];
  await seedHistory(app, user, times.map((time) => ({ cents: 100, at: `${time}+03:00` })));
  for (
    const [start, end] of [
      ["2026-03-06", "2026-03-06"],
      ["2026-03-06T00:00:00", "2026-03-06T23:59:59"],
      ["2026-03-06%2000:00", "2026-03-06%2023:59:59.000"],
      ["2026-03-05T21:00:00Z", "2026-03-06T20:59:59z"],
      ["2026-03-06T00:00:00%2B03:00", "2026-03-06T23:59:59%2B0300"],
      ["2026-03-06T01:00:00+04:00", "2026-03-06T23:59:59+03"],
      ["2026-03-05T16:00:00-05:00", "2026-03-06T15:59:59-05:00"],
    ]
  ) {
    const rows = await rowsOf(user, `/filter/date-range?startDate=${start}&endDate=${end}`);
    assert.deepEqual(
      rows.map(({ createdAt }) => createdAt),
      ["2026-03-06T23:59:59", "2026-03-06T00:00:00"],
      start,
    );
  }
  assert.equal((await rowsOf(user, "?startDate=0000-01-01&endDate=9999-12-31")).length, 4);
});

Deno.test("a bad filter gets a message that names the cause", async () => {
  const get = (await app.user()).get;
  refused(await get(`${BASE}/filter/type?type=GIFT`), 400, "Invalid transaction type");
  refused(await get(`${BASE}/filter/direction?direction=UP`), 400, "Invalid transaction direction");
  for (
    const date of [
      "06/03/2026",
      "2026-02-30",
      "2026-03-06T24:30:00",
      "2026-03-06T10:00:00%2B99:00",
      "yesterday",
      "",
    ]
  ) {
    refused(
      await get(`${BASE}/filter/date-range?startDate=${date}&endDate=2027-01-01`),
      400,
      "Invalid date format. Use ISO 8601 format",
    );
  }
  invalid(
    await get(`${BASE}/filter/date-range?startDate=2026-03-07&endDate=2026-03-06`),
    "startDate",
    /must not be after endDate/,
  );
  invalid(await get(`${BASE}/filter/date-range?startDate=2026-03-07`), "endDate", /is required/);
  invalid(await get(`${BASE}/filter/type`), "type", /is required/);
  invalid(await get(`${BASE}?page=-1`), "page", /0 or more/);
  invalid(await get(`${BASE}?size=0`), "size", /1 or more/);
  assert.deepEqual(ok(await get(`${BASE}?page=2147483647&size=100&type=&q=`)).content, []);
});

Deno.test("a page of a long history reads only its own entries, though most wallets have few", async () => {
  const seller = await app.user();
  await seller.balance();
  const credit = (sql, accounts, times) =>
    sql`select ledger.post_all(array(
      select ('adjustment', gen_random_uuid(), 'Seeded', array[
        ledger.debit(ledger.adjustments(), 1, 'WALLET_TOPUP'), ledger.credit(id, 1, 'WALLET_TOPUP')])::ledger.draft
      from ledger.accounts, generate_series(1, ${times}::int) where ${accounts}))`;

  const sql = await app.sql.reserve();
  await sql`begin`;
  try {
    await sql`insert into ledger.accounts (owner_id) select gen_random_uuid() from generate_series(1, 2000)`;
    await credit(sql, sql`true`, 2);
    await credit(sql, sql`owner_id = ${seller.id}`, 500);
    await sql`analyze ledger.entries, ledger.postings`;

    const read = async () =>
      (await sql`select (seq_tup_read + idx_tup_fetch)::int as rows from pg_stat_xact_user_tables
        where relid = 'ledger.entries'::regclass`)[0].rows;
    const before = await read();
    const [{ page }] = await sql`select history.page(3, 20, p_user_id => ${seller.id}) as page`;
    assert.equal(page.content.length, 20);
    assert.equal(await read() - before, 21);
  } finally {
    await sql`rollback`;
    sql.release();
  }
});
