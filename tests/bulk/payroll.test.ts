import { Buffer } from "node:buffer";
import * as fc from "fast-check";
import { fromFile } from "../../functions/api/bulk/payments.ts";
import { useApp } from "../support/app.ts";
import { assert, has } from "../support/assert.ts";
import { bodyOf, BULK, merchantWith, readBatch } from "../support/batches.ts";
import { savePayroll, ways } from "../tables/saving.ts";

const app = useApp();

const STAFF = [
  { name: "Zoë Ng’ombe", msisdn: "255712345678", amount: "10000", reference: "007" },
  { name: "Mrisho, Juma", msisdn: "255654000001", amount: "1250000", reference: "DEC-2" },
  { name: "Neema", msisdn: "255788999000", amount: "500500", reference: "12" },
];

Deno.test("a payroll reads the same, with the file's own line numbers, however it was saved", async () => {
  const phones = fc.constantFrom(
    (rest) => `255${rest}`,
    (rest) => `0${rest}`,
    (rest) => rest,
    (rest) => `+255 ${rest.match(/.../g).join(" ")}`,
    (rest) => `="0${rest}"`,
    (rest) => `'0${rest}`,
  );
  const headings = fc.constantFrom(
    ["name", "msisdn", "amount", "reference"],
    ["Employee Name", "Phone No.", "Net Pay (TZS)", "Ref"],
    ["JINA", "Namba ya simu", "Kiasi", "Kumbukumbu"],
  );
  await fc.assert(
    fc.asyncProperty(ways, phones, headings, async (way, phone, headings) => {
      const typed = STAFF.map((row) => ({ ...row, msisdn: phone(row.msisdn.slice(3)) }));
      const { bytes, lines } = savePayroll(typed, headings, way);
      has(await fromFile(bytes, {}), {
        problems: {},
        payments: STAFF.map((row, at) => ({ ...row, line: lines[at] })),
      });
    }),
    { seed: 17, numRuns: 600 },
  );
});

const upload = (merchant, lines, { query = "", key = "payroll", type = "text/csv" } = {}) =>
  merchant.post(BULK + query, lines.join("\r\n"), { "Idempotency-Key": key, "Content-Type": type });

Deno.test("a file that Excel saved is paid, whatever type it is sent as, and saving it again pays nobody twice", async () => {
  const merchant = await merchantWith(app, 100_000);
  const file = [
    "S/N;Name;Phone;Amount",
    "1;Asha;712345678;10,000",
    "2;Juma;0754000001;20,000",
    ";Total;;30,000",
  ];
  const first = bodyOf(await upload(merchant, ["December payroll;;;", ...file]));
  has(first, { total: 34_000, ignored: [{ line: 1, reason: "TITLE" }, { line: 5, reason: "TOTAL" }] });
  for (const type of ["application/vnd.ms-excel", "application/x-www-form-urlencoded", "text/plain"]) {
    assert.equal(bodyOf(await upload(merchant, file, { type })).batchId, first.batchId);
  }
  const { payments } = await readBatch(merchant, first);
  assert.deepEqual(payments.map(({ line, msisdn, amount }) => [line, msisdn, amount]), [[
    3,
    "255712345678",
    10_000,
  ], [4, "255754000001", 20_000]]);
  await app.stack.net.settle();
  assert.equal(await merchant.balance(), 66_000);
});

Deno.test("a file whose digits are gone, or that could be read two ways, is refused with the cause", async () => {
  const merchant = await merchantWith(app, 100_000);
  const refusal = async (...file) => {
    const { status, body, text } = await upload(merchant, file);
    assert.equal(status, 422, text);
    return JSON.stringify(body.errors);
  };
  assert.match(
    await refusal("Name,Phone,Amount", "Asha,2.55712E+11,10000", "Juma,0712345678,5"),
    /line 2.*spreadsheet.*line 3.*minimum/,
  );
  assert.match(await refusal("Name,Phone,Amount", "Asha,0712345678,10,000"), /line 2/);
  assert.match(await refusal("Name,Phone,Gross", "Asha,0712345678,10000"), /amountColumn/);
  assert.match(await refusal("Name,Phone,Amount"), /rows/);
  assert.equal(await merchant.balance(), 100_000);
});

Deno.test("net pay is chosen, and an amount that may be another figure or another currency is asked about", async () => {
  const read = (headings, cells) =>
    fromFile(new TextEncoder().encode(`Name,Phone,${headings}\nAsha,0712345678,${cells}`), {})
      .then(
        ({ payments, problems }) => payments[0]?.amount ?? problems["line 2"],
        ({ details }) => Object.keys(details).join(),
      );
  for (const headings of ["Salary,NSSF,Net", "Mshahara,Makato,Mshahara halisi", "Gross,Tax,Take home"]) {
    assert.equal(await read(headings, "100000,10000,90000"), "90000");
  }
  assert.equal(await read("Kiasi cha malipo", "90000"), "90000");
  for (
    const headings of [
      "Amount,Bonus,Total",
      "Salary,NSSF,Left",
      "Account,,",
      "Amount (USD),,",
      "Amount (TZS '000),,",
    ]
  ) {
    assert.equal(
      await read(headings, headings.endsWith(",") ? "150023,," : "100000,10000,90000"),
      "amountColumn",
      headings,
    );
  }
  assert.match(await read("Amount,Currency", "5000,KES"), /not shillings/);
  assert.match(await read("Amount,Status", "5000,completed"), /still to be paid/);
  assert.equal(await read("Amount,Status", "5000,failed"), "5000");
});

Deno.test("a dry run shows what was read, and one that is asked for wrongly pays nothing", async () => {
  const [merchant, file] = [await merchantWith(app, 100_000), ["Name,Phone,Amount", "Asha,0712345678,10000"]];
  const { columns, payments } = bodyOf(await upload(merchant, file, { query: "?dryRun=true" }));
  assert.deepEqual([columns.amount.position, payments], [3, [{
    line: 2,
    msisdn: "255712345678",
    amount: 10_000,
    name: "Asha",
  }]]);
  for (const query of ["?dryRun", "?dryRun=", "?dryrun=true", "?dry_run=true"]) {
    assert.equal((await upload(merchant, file, { query })).status, 422, query);
  }
  assert.equal(
    (await merchant.post(BULK, { payments, dryRun: true }, { "Idempotency-Key": "k" })).status,
    422,
  );
  assert.equal(await merchant.balance(), 100_000);
});

Deno.test("a row that a spreadsheet or an encoding has damaged is refused, and a sound one like it is read", async () => {
  const read = async (row, encoding = "utf8") => {
    const file = Buffer.from(`Name,Phone,Amount,Note\n${row}`, encoding);
    const { payments, problems } = await fromFile(file, {});
    return problems["line 2"] ?? Object.values(payments[0]).slice(0, 3).join();
  };
  for (const phone of ["255712000000", "255712000000.00", '"255,712,000,000"']) {
    assert.match(await read(`Asha,${phone},5000,`), /rounded.*0 in place of 255/);
  }
  assert.equal(await read("Asha,0712000000,5000,"), "255712000000,5000,Asha");
  assert.match(await read("Asha,0712345678,1500,000"), /split in two/);
  assert.equal(await read("Asha,0712345678,1500,250"), "255712345678,1500,Asha");

  // As bytes: a Cyrillic name, a Japanese one, one that was lost on saving, and UTF-8 with a stray byte.
  for (
    const name of [
      "\xc8\xe2\xe0\xed",
      "\x93\x63\x92\x86\x91\xbe\x98\x59",
      "???? ???",
      "Ng\xc5\xa9g\xc4\xa9 \xff",
    ]
  ) {
    assert.match(await read(`${name},0712345678,5000,`, "latin1"), /could not be read/);
  }
  for (
    const [name, encoding] of [["Conceição Zoë", "latin1"], ["Иван Sæþór", "utf8"], ["JOÃO Ng’ombe", "utf8"]]
  ) {
    assert.equal(await read(`${name},0712345678,5000,`, encoding), `255712345678,5000,${name}`);
  }
});
