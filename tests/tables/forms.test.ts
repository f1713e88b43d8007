import * as fc from "fast-check";
import { movementReader } from "../../functions/_shared/tables/movements.ts";
import { assert } from "../support/assert.ts";
import { movements, readBank, readPayroll, refusedFor } from "./columns.ts";
import { saveStatement, ways } from "./saving.ts";

const ENTRIES = [
  { date: "2026-12-03", narration: "Zoë Ng’ombe, rent; Dec", amount: "10000.00", isOut: false },
  { date: "2026-12-04", narration: 'TOTAL ENERGIES "Mwenge"\nfuel', amount: "1250000.50", isOut: true },
  { date: "2026-12-20", narration: "Total", amount: "500.00", isOut: true },
];

Deno.test("a table reads the same, with the file's own line numbers, however it was saved", async () => {
  await fc.assert(
    fc.asyncProperty(ways, async (way) => {
      const { bytes, lines } = saveStatement(ENTRIES, way);
      const table = await readBank(bytes);
      const movementOf = movementReader(table);
      assert.deepEqual(
        table.rows.map((row) => {
          const { direction, amount } = movementOf(row);
          return [
            row.line,
            row.values.date.slice(0, 16),
            row.values.narration,
            direction,
            amount,
            row.problems,
          ];
        }),
        ENTRIES.map(({ date, narration, amount, isOut }, at) => [
          lines[at],
          way.time ? `${date}T14:05` : date,
          narration.replace("\n", " "),
          isOut ? "OUT" : "IN",
          amount.replace(".00", ""),
          {},
        ]),
      );
    }),
    { seed: 7, numRuns: 600 },
  );
});

async function column(name, cells, query) {
  const rows = cells.map((cell) => name === "date" ? `${cell};1` : `2026-12-20;${cell}`);
  const table = await readBank(["Date;Amount", ...rows].join("\n"), query);
  return table.rows.map(({ values, problems }) => values[name] ?? problems[name]);
}

Deno.test("a column's numbers are read one way, and what could be two amounts is refused", async () => {
  const amounts = (...cells) => column("amount", cells);
  assert.deepEqual(await amounts("10,000", "TSh 1,000/=", "(1,000.00)", "5-", "1'000.5"), [
    "10000",
    "1000",
    "-1000",
    "-5",
    "1000.50",
  ]);
  assert.deepEqual(await amounts("10.000", "1.250.000"), ["10000", "1250000"]);
  assert.deepEqual(await amounts("500.000", "12000.000"), ["500", "12000"]);
  await refusedFor(amounts("10.000", "500"), "decimalMark", /"10.000".*decimalMark=COMMA/);
  assert.deepEqual(await column("amount", ["10.000"], { decimalMark: "COMMA" }), ["10000"]);

  for (
    const [cells, cause] of [
      [["50,5", "10,000"], /not written like 1,250,000.50/],
      [["10.000", "5000.50"], /not written like 1,250,000.50/],
      [["10,000", "1.000,50", "2,50"], /not written like 1.250.000,50/],
      [["1000.005"], /two decimals/],
      [["1.5E+06"], /spreadsheet/],
      [["USD 100"], /shillings/],
      [["-100 CR"], /not an amount/],
      [["12345678901234"], /too large/],
    ]
  ) assert.match((await amounts(...cells))[0], cause);
});

Deno.test("a column's dates are read one way, in East Africa Time", async () => {
  const dates = (...cells) => column("date", cells);
  assert.deepEqual(await dates("01/02/2026", "13/02/2026"), ["2026-02-01", "2026-02-13"]);
  assert.deepEqual(
    await dates("2026-12-20T22:30:00.123Z", "Dec 20, 2026 12:01 AM", "2026-12-20 10:00+0100"),
    [
      "2026-12-21T01:30:00",
      "2026-12-20T00:01:00",
      "2026-12-20T12:00:00",
    ],
  );
  await refusedFor(dates("01/02/2026"), "dateOrder", /"01\/02\/2026".*dateOrder=DMY/);
  await refusedFor(dates("13/02/2026", "02/13/2026"), "dateOrder", /differs/);
  assert.deepEqual(await column("date", ["01/02/2026"], { dateOrder: "DMY" }), ["2026-02-01"]);
  for (const cause of await dates("30/02/2026", "46376", "2026-12-20 25:00", "20-Foo-2026")) {
    assert.match(cause, /is not a date/);
  }
});

Deno.test("a debit is never read as a deposit", async () => {
  assert.deepEqual(await movements("Narration,Amount\na,500\nb,700"), ["UNMARKED 500", "UNMARKED 700"]);
  assert.deepEqual(await movements("Narration,Amount\na,500 CR\nb,700"), ["IN 500", "OUT 700"]);
  assert.deepEqual(await movements("Narration,Amount\na,5 CR\nb,6 DR\nc,7"), ["IN 5", "OUT 6", "UNMARKED 7"]);
  assert.deepEqual(await movements("Type,Amount\nDebit,5\nCredit,6\nCharge,7"), [
    "OUT 5",
    "IN 6",
    "UNMARKED 7",
  ]);
  assert.deepEqual(await movements("Debit,Credit\n5,\n-5,\n,-6\n7,8\n0,0"), [
    "OUT 5",
    "RETURNED 5",
    "OUT 6",
    "has both a debit and a credit",
    undefined,
  ]);
  assert.deepEqual(await movements("Amount,DR/CR\n-5,CR\n6,"), [
    "is marked both as a debit and as a credit",
    "UNMARKED 6",
  ]);
});

Deno.test("every bad row of a payroll has its line and its cause", async () => {
  const { rows, skipped } = await readPayroll([
    "December payroll",
    "Name,Phone,Amount,Reference",
    "Asha,712345678,50000,007",
    'Total,="0712345679","1,000",',
    "Juma,2.55712E+11,50000,",
    ",0712345678,-5,",
    "Neema,0712345678,10,000",
    "Ali,0712345678,10,500,X",
    "Rehema",
    "Total,,51000,",
  ].join("\r\n"));
  assert.deepEqual(skipped, [{ line: 1, reason: "TITLE" }, { line: 10, reason: "TOTAL" }]);
  assert.deepEqual(rows.slice(0, 2).map(({ values }) => values), [
    { msisdn: "255712345678", amount: "50000", name: "Asha", reference: "007" },
    { msisdn: "255712345679", amount: "1000", name: "Total" },
  ]);
  const causes = {
    5: /spreadsheet/,
    6: /positive.*Name is blank/,
    7: /split in two/,
    8: /more cells/,
    9: /Phone is blank/,
  };
  for (const { line, problems } of rows) assert.match(Object.values(problems).join(), causes[line] ?? /^$/);
});

Deno.test("columns are found by content, or named by heading or position, and never picked from two", async () => {
  const { rows, columns } = await readPayroll("0712345678,5000,Asha\nnone,none,Juma\n0712345679,6000,Ali", {
    nameColumn: "C",
  });
  assert.deepEqual([rows.map(({ line }) => line), columns.amount], [[1, 2, 3], {
    position: 2,
    heading: null,
    foundBy: "CONTENT",
  }]);

  const twoSums = "Name,Phone,Sent,Taken up\nAsha,0712345678,6000,5000";
  await refusedFor(readPayroll(twoSums), "amountColumn", /"Sent" \(3\) or "Taken up" \(4\).*amountColumn=3/);
  await refusedFor(readPayroll(twoSums, { amountColumn: "Pay" }), "amountColumn", /not among "Name" \(1\)/);
  for (const amountColumn of ["taken_up", "4"]) {
    assert.equal((await readPayroll(twoSums, { amountColumn })).rows[0].values.amount, "5000");
  }
  await refusedFor(readBank("Date,Charge,Balance\n2026-12-20,1500,9000"), "amountColumn", /not found/);
});

Deno.test("a file that is no table is refused with what to do", async () => {
  for (
    const start of [[0x50, 0x4b, 3, 4, 20, 0], [0xd0, 0xcf, 0x11, 0xe0, 0xa1], [
      ...new TextEncoder().encode("%PDF-1.7"),
    ]]
  ) {
    await refusedFor(readBank(new Uint8Array(start)), "body", /as CSV/);
  }
  await refusedFor(readBank("<html><table>"), "body", /as CSV/);
  await refusedFor(readBank(" \n"), "body", /empty/);
  await refusedFor(readBank('Narration,Amount\na,1\n"b,2\nc,3'), "line 3", /not closed/);
  const { rows } = await readPayroll('Name,Phone,Amount\n"Asha,0712345678,1\nJuma",0712345679,2');
  assert.match(rows[0].problems.row, /quotation mark/);
});

Deno.test("a file has up to 10,000 rows, and any number of empty ones after them", async () => {
  const file = (rows) =>
    `Name,Phone,Amount\n${"Asha,0712345678,5000\n".repeat(rows)}${",,\n".repeat(100_000)}`;
  assert.equal((await readPayroll(file(10_000))).rows.length, 10_000);
  for (const rows of [10_001, 100_000]) {
    await refusedFor(readPayroll(file(rows)), "body", /more than 10000 rows/);
  }
});
