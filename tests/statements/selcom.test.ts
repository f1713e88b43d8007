import * as fc from "fast-check";
import { localTime } from "../../functions/_shared/time.ts";
import { useApp } from "../support/app.ts";
import { assert, has, invalid, ok, refused, refusedAs } from "../support/assert.ts";
import { NUMBERS } from "../support/user.ts";
import { saveStatement, ways } from "../tables/saving.ts";

const app = useApp();
const STRANGER = "HZP0123456789ABCDEF0123";
let admin, owner;

Deno.test.beforeAll(async () => {
  [admin, owner] = [await app.admin(), await app.funded()];
});

function send(file, query = "", caller = admin) {
  const body = Array.isArray(file) ? file.join("\r\n") : file;
  return caller.post(`/admin/statements?source=SELCOM${query}`, body, {
    "Content-Type": "application/x-www-form-urlencoded",
  });
}

/** Inserts payouts with no postings, sent at noon on `day`. Each test must use a day of its own. */
function payouts(day, count, status = "COMPLETED") {
  return app.sql`
    insert into disbursement.payouts (
      user_id, kind, fingerprint, amount, destination, holder_name, status, selcom_reference, created_at, debited_at, settled_at)
    select ${owner.id}, 'WITHDRAWAL', '', 10000, '255754000001', 'Asha', ${status}::disbursement.status,
      '0' || ${day.replaceAll("-", "").slice(4)} || lpad((n + ${
    status === "COMPLETED" ? 0 : 90000
  })::text, 5, '0'), at, at, at
    from generate_series(1, ${count}::int) n, (select (${day} || 'T12:00+03')::timestamptz) noon (at)
    returning transid, selcom_reference as reference`;
}

const reasons = (list) => list.map(({ line, reason }) => `${line} ${reason}`);
const counts = (
  { matched, unknown, different, missing },
) => [matched, unknown.length, different.length, missing.length];

Deno.test("each kind of disagreement is listed, the upload is audited, and nothing else changes", async () => {
  async function withdraw(destination) {
    const { disbursementRequestId: id } = await (await app.funded(50_000, { destination })).withdraw();
    return (await app.sql`select transid from disbursement.payouts where id = ${id}`)[0].transid;
  }
  const ids = [];
  for (const number of ["success", "success", "success", "refusal", "ambiguous"]) {
    ids.push(await withdraw(NUMBERS[number]));
  }
  const [good, changed, absent, refunded, held] = ids;
  const now = localTime();

  const state = async () => ({ ...await app.dump(), "api.rate_counters": "", "audit.log": "" });
  const before = await state();
  const report = ok(
    await send([
      "Float statement",
      "Date,Transid,Details,Charge,Debit,Credit,Balance,Status",
      `${now},,Float funding,,,"1,000,000","1,000,000",SUCCESS`,
      `${now},${good},Cashin,1500,"10,000",,"988,500",SUCCESS`,
      `${now},${good},Cashin charge,,1500,,1,SUCCESS`,
      `${now},${changed},Cashin,1500,11000,,1,SUCCESS`,
      `${now},${refunded},Cashin,1500,10000,,1,SUCCESS`,
      `${now},${held},Cashin,1500,10000,,1,SUCCESS`,
      `${now},${good},Cashin,1500,10000,,1,SUCCESS`,
      `${now},${STRANGER},Cashin,1500,7000,,1,SUCCESS`,
      `${now},${refunded},Cashin,0,10000,,1,FAILED`,
      ",,Total,,59500,1000000,,",
      "Thank you for using Selcom",
    ]),
  );

  assert.equal(report.matched, 1);
  assert.deepEqual(report.unknown.map(({ line, transid, amount }) => [line, transid, amount]), [[
    10,
    STRANGER,
    7000,
  ]]);
  assert.deepEqual(reasons(report.different), [
    "6 AMOUNT_DIFFERS",
    "7 REFUNDED",
    "8 STILL_HELD",
    "9 PAID_TWICE",
  ]);
  assert.deepEqual([report.different[0].amount, report.different[0].payout.amount], [11_000, 10_000]);
  assert.deepEqual(report.missing.map(({ transid }) => transid), [absent]);
  assert.deepEqual(reasons(report.ignored), [
    "1 TITLE",
    "3 CREDIT",
    "5 CHARGE",
    "11 FAILED",
    "12 TOTAL",
    "13 NO_AMOUNT",
  ]);
  assert.deepEqual(report.columns.debit, { position: 5, heading: "Debit", foundBy: "HEADING" });
  assert.deepEqual(await state(), before);

  const [entry] = ok(await admin.get("/admin/audit-log")).content;
  has(entry, { action: "STATEMENT_COMPARED", actorId: admin.id, subjectId: "SELCOM" });
  has(entry.details, { matched: 1, unknown: 1, different: 4, missing: 1 });
});

Deno.test("a reversal undoes its payment, and words alone do not hide a payout", async () => {
  const [reversed, failed, fees] = await payouts("2025-01-15", 3);
  const [refunded] = await payouts("2025-01-15", 1, "REFUNDED");
  const report = ok(
    await send([
      "Transid,Narration,Amount,Result",
      `${reversed.transid},Payout,10000,SUCCESS`,
      `${reversed.transid},Reversal,10000,SUCCESS`,
      `${refunded.transid},Payout,10000,SUCCESS`,
      `${refunded.transid},Payout,10000,REVERSED`,
      `${failed.transid},Payout,10000,FAIL`,
      `${fees.transid},School fees,10000,SUCCESS`,
      "F1,Float top-up,900000,SUCCESS",
    ]),
  );
  assert.deepEqual(counts(report), [1, 0, 2, 0]);
  assert.deepEqual(reasons(report.different), ["3 NOT_PAID", "6 NOT_PAID"]);
  assert.deepEqual(reasons(report.ignored), ["2 REVERSED", "4 REVERSED", "5 REVERSED", "8 CREDIT"]);
});

Deno.test("Selcom's references match, even without their zero, and the period can be given", async () => {
  const [[first, second], [later]] = [await payouts("2025-02-15", 2), await payouts("2025-02-16", 1)];
  const file = [
    "When;Receipt;Value;Balance",
    `15/02/2025;${first.reference};10 000;5`,
    `15/02/2025;${+second.reference};10 000;4`,
  ];
  const report = ok(await send(file));
  assert.deepEqual(counts(report), [2, 0, 0, 0]);
  assert.deepEqual(report.period, { from: "2025-02-15T00:00:00", until: "2025-02-16T00:00:00" });
  assert.deepEqual(ok(await send(file, "&endDate=2025-02-16")).missing.map(({ transid }) => transid), [
    later.transid,
  ]);
  invalid(await send(file, "&startDate=2025-02-16"), "startDate");
  assert.deepEqual(
    counts(ok(await send("Date,Reference,Amount", "&startDate=2025-02-15&endDate=2025-02-16"))),
    [0, 0, 0, 3],
  );
});

Deno.test("what is unclear is refused with its cause, and the caller can settle it", async () => {
  const [{ transid }] = await payouts("2025-03-04", 1);
  const twoSums = ["Id,Sent,Taken", `${transid},10000,11500`];
  invalid(await send(twoSums), "amountColumn", /"Sent" \(2\) or "Taken" \(3\)/);
  assert.equal(ok(await send(twoSums, "&amountColumn=Sent")).matched, 1);

  const withCharge = ["Id,Amount,Debit", `${transid},10000,11500`];
  invalid(await send(withCharge), "line 2", /two amounts.*amountColumn=2/);
  assert.equal(ok(await send(withCharge, "&amountColumn=2")).matched, 1);

  const positive = ["Id,Amount", `${transid},10000`, "Funding,-500000"];
  invalid(await send(positive), "amountColumn", /debitColumn=2/);
  assert.deepEqual(counts(ok(await send(positive, "&debitColumn=2"))), [1, 0, 0, 0]);

  const dated = ["Date,Id,Amount", `04/03/2025,${transid},10000`];
  invalid(await send(dated), "dateOrder");
  assert.equal(ok(await send(dated, "&dateOrder=dmy")).matched, 1);

  invalid(await send(["Id,Amount", `${transid},ten`]), "line 2", /"ten" is not an amount/);
  invalid(await send(["Id,Amount", `${transid},`]), "line 2", /Amount is blank/);
  invalid(await send(["Id,Amount,Status", `${transid},10000,Odd`]), "line 2", /known status/);
  invalid(await send(["Date,Reference,Amount", "2025-03-04,3.04E+08,10000"]), "line 2", /spreadsheet/);
  invalid(await send(new Uint8Array([0x50, 0x4b, 3, 4])), "body", /save it as CSV/);
  invalid(await admin.post("/admin/statements", "a,b"), "source");
});

Deno.test("a statement gives one report, however it was saved", async () => {
  const [first, second] = await payouts("2025-04-20", 3);
  const entries = [
    { narration: "Float funding", amount: "2000000.00", isOut: false },
    { narration: `Cashin ${first.transid} to Zoë`, amount: "10000.00", isOut: true },
    { narration: second.transid.toLowerCase(), amount: "10000.50", isOut: true },
    { narration: STRANGER, amount: "1000.00", isOut: true },
  ].map((entry) => ({ ...entry, date: "2025-04-20" }));
  for (const way of await fc.sample(ways, { seed: 3, numRuns: 40 })) {
    const { bytes, lines } = saveStatement(entries, way);
    const report = ok(await send(bytes));
    assert.deepEqual([...counts(report), report.different[0].line, report.unknown[0].line], [
      1,
      1,
      1,
      1,
      lines[2],
      lines[3],
    ]);
  }
});

Deno.test("10,000 lines are matched by id and by reference", async () => {
  const all = await payouts("2025-06-20", 10_001);
  const rows = all.slice(1).map(({ transid, reference }, n) =>
    `20/06/2025 12:00:${String(n % 60).padStart(2, "0")},${
      n % 2 ? transid : ""
    },${reference},"10,000.00",1500,${9e8 - n}`
  );
  const file = ["Date,Transid,Reference,Amount,Charge,Balance", ...rows];
  assert.deepEqual(counts(ok(await send(file))), [10_000, 0, 0, 1]);
  invalid(await send([...file, rows[0]]), "body", /more than 10000 rows/);
});

Deno.test("matching never reads through the table of payouts", async () => {
  await payouts("2024-01-20", 10_000);
  const [one, other] = await payouts("2025-09-20", 3);
  const lines = [{ transid: one.transid }, { reference: other.reference }]
    .map((names, line) => ({ line, kind: "PAYOUT", amount: "10000", date: "2025-09-20", ...names }));
  await app.sql`analyze disbursement.payouts`;
  await app.sql.begin(async (sql) => {
    await sql`select set_config('request.jwt.claims', ${
      JSON.stringify({ app_metadata: { roles: ["SUPER_ADMIN"] } })
    }, true),
      set_config('request.jwt.claim.sub', ${admin.id}, true), set_config('role', 'hazina_staff', true)`;
    const read = async () =>
      (await sql`select (seq_tup_read + idx_tup_fetch)::int as n from pg_stat_xact_user_tables where relname = 'payouts'`)[
        0
      ].n;
    const before = await read();
    const [{ report }] = await sql`select statements.match_payouts(${sql.json(lines)}, null, null) as report`;
    assert.deepEqual(counts(report), [2, 0, 0, 1]);
    assert(await read() - before < 50);
  });
});

Deno.test("only a super admin's file is read, and only up to 4 MiB", async () => {
  const large = "x".repeat(4 * 2 ** 20 + 1);
  refusedAs(await send(large, "", app.anyone), 401, "TOKEN_REQUIRED");
  for (const caller of [owner, await app.admin("STAFF_ADMIN")]) {
    refusedAs(await send(large, "", caller), 403, "FORBIDDEN");
  }
  refused(await send(large), 413, /4 MiB/);
});

Deno.test("the word fees in a narration hides neither a second payment nor a stranger's", async () => {
  const [{ transid }] = await payouts("2025-11-17", 1);
  const line = (id, amount) => `2025-11-17,${id},School fees,${amount}`;
  const file = [
    "Date,Transid,Description,Debit",
    line(transid, 10000),
    line(transid, 10000),
    line(STRANGER, 5000000),
  ];
  const report = ok(await send(file));
  assert.deepEqual([counts(report), reasons(report.different)], [[1, 1, 1, 0], ["3 PAID_TWICE"]]);
});
