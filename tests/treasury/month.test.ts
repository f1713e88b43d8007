import { parse } from "csv-parse/sync";
import { useApp } from "../support/app.ts";
import { assert, has, invalid, ok } from "../support/assert.ts";
import { exportJournal } from "../support/treasury.ts";
import { CLOSING, liveAMonth } from "./month.ts";

const app = useApp();

const byName = (accounts, pick) =>
  Object.fromEntries(accounts.map((account) => [account.name, pick(account)]));
const readCsv = (text) => parse(text, { bom: true, columns: true });

Deno.test("a month of business comes to the figures that were worked out by hand", async (t) => {
  const [admin, staff] = [await app.admin(), await app.admin("STAFF_ADMIN")];
  const days = await liveAMonth(app, admin);
  const report = async (path) => ok(await staff.get(`/admin/reports/${path}`));

  await t.step("in the treasury", async () => {
    has(ok(await staff.get("/admin/treasury")), {
      owed: 613_000,
      held: 2_117_800,
      surplus: 1_504_800,
      parts: {
        owed: { wallets: 521_000, escrow: 40_000, payoutsInFlight: 52_000, unclaimed: 0 },
        held: { collections: -100_000, float: 898_800, bank: 1_319_000 },
        surplus: {
          ownerFunds: 1_700_000,
          revenue: 10_500,
          selcomFees: -5700,
          manualAdjustments: 0,
          losses: -200_000,
        },
      },
    });
  });

  await t.step("in the trial balance, now and after the first week", async () => {
    const { accounts, total } = await report("trial-balance");
    assert.deepEqual([byName(accounts, ({ balance }) => balance), total], [CLOSING, 0]);
    const early = (await report(`trial-balance?date=${days[0]}`)).accounts.filter(({ balance }) => balance);
    assert.deepEqual(byName(early, ({ debit, credit }) => [debit, credit]), {
      WALLETS: [0, 800_000],
      SELCOM_COLLECTIONS: [800_000, 0],
      SELCOM_FLOAT: [1_000_000, 0],
      BANK: [1_000_000, 0],
      OWNER_FUNDS: [0, 2_000_000],
    });
    const rows = readCsv((await staff.get("/admin/reports/trial-balance?format=csv")).text);
    assert.deepEqual(Object.fromEntries(rows.map((row) => [row.Account, Number(row.Balance)])), CLOSING);
  });

  await t.step("in the report of the middle two weeks", async () => {
    const path = `period?startDate=${days[1]}&endDate=${days[2]}`;
    const { accounts, revenue } = await report(path);
    has(byName(accounts, ({ opening, debits, credits, closing }) => [opening, debits, credits, closing]), {
      WALLETS: [800_000, 342_000, 215_000, 673_000],
      ESCROW: [0, 200_000, 240_000, 40_000],
      BANK: [-1_000_000, 9_619_000, 9_000_000, -1_619_000],
      LOSSES: [0, 0, 0, 0],
    });
    assert.deepEqual(revenue, [{ source: "DISBURSEMENT", amount: 500 }, {
      source: "ESCROW",
      amount: 10_000,
    }]);
    const rows = readCsv((await staff.get(`/admin/reports/${path}&format=csv`)).text);
    has(rows.find((row) => row.Account === "BANK"), { Opening: "-1000000.00", Closing: "-1619000.00" });
    assert.equal(rows.at(-1).Revenue, "10000.00");
  });

  await t.step("in the journal, whose pieces hold every posting once", async () => {
    const pieces = await exportJournal(staff, { startDate: days[0], size: 4 });
    const rows = pieces.flatMap(readCsv);
    const [{ postings, entries }] = await app.sql`
      select count(distinct posting_id)::int as postings, count(*)::int as entries from ledger.entries`;
    assert.deepEqual([pieces.length, rows.length], [Math.ceil(postings / 4), entries]);
    const sums = Object.entries(Object.groupBy(rows, (row) => row.Account))
      .map((
        [name, legs],
      ) => [name, legs.reduce((sum, leg) => sum + Number(leg.Credit) - Number(leg.Debit), 0)]);
    assert.deepEqual({ UNCLAIMED: 0, ...Object.fromEntries(sums) }, CLOSING);
    assert(rows.some((row) => row.Description.startsWith("'=Slip 7")));

    const oneDay = (await exportJournal(staff, { startDate: days[0], endDate: days[0] })).flatMap(readCsv);
    assert.deepEqual([...new Set(oneDay.map((row) => row.Posting))], ["1", "2", "3", "4"]);
    const none = await exportJournal(staff, {
      startDate: "2020-01-01",
      endDate: "2020-01-31",
      format: "ledger",
    });
    assert.deepEqual(none, [""]);
  });

  await t.step("and the books have no finding, until the totals behind the reports are changed", async () => {
    for (const job of ["check-books", "seal-ledger", "check-seals", "check-days"]) await app.runJob(job);
    assert.deepEqual(ok(await staff.get("/admin/books")).findings, []);
    await app.sql`update reports.days set credits = 2 where account_id = ledger.revenue()`;
    await app.runJob("check-days");
    assert.deepEqual(await app.openKinds("PLATFORM_REVENUE"), ["REPORTS_WRONG"]);
  });
});

Deno.test("a report names the date that it cannot read", async () => {
  const staff = await app.admin("STAFF_ADMIN");
  for (const date of ["31/12/2026", "2026-02-30", "0000-01-01"]) {
    invalid(await staff.get(`/admin/reports/trial-balance?date=${date}`), "date");
  }
  invalid(await staff.get("/admin/reports/period?startDate=2026-02-02&endDate=2026-02-01"), "startDate");
});
