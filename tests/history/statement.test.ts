import { parse } from "csv-parse/sync";
import { extractText, getDocumentProxy, getMeta } from "unpdf";
import { useApp } from "../support/app.ts";
import { assert, invalid, refused } from "../support/assert.ts";
import { seedHistory } from "./seed.ts";

const app = useApp();

const statement = (user, format, range = "startDate=2026-03-01&endDate=2026-03-31") =>
  user.get(`/transaction-history/statement?${range}&format=${format}`);

async function withHistory(moves, attributes) {
  const user = await app.user(attributes);
  await seedHistory(
    app,
    user,
    moves.map((move) => ({ cents: 100, at: "2026-03-10T12:00:00+03:00", ...move })),
  );
  return user;
}

const MARCH = [
  { cents: 100_000_00, at: "2026-02-28T23:59:59+03:00" },
  { cents: 2_500_50, description: 'Chai, "mandazi"\nna maziwa' },
  { cents: -12_000_00, description: "Kodi ya nyumba 房租" },
  { cents: 5_00, at: "2026-04-01T00:00:00+03:00" },
];

Deno.test("a CSV has the opening balance, the rows, the totals and the closing balance", async () => {
  const reply = await statement(await withHistory(MARCH), "csv");
  assert.match(reply.headers.get("Content-Type"), /^text\/csv/);
  assert.equal(
    reply.headers.get("Content-Disposition"),
    'attachment; filename="statement-2026-03-01-to-2026-03-31.csv"',
  );
  assert.deepEqual([...reply.bytes.slice(0, 3)], [0xef, 0xbb, 0xbf]);
  assert(reply.text.endsWith("\r\n"));
  assert.deepEqual(
    parse(reply.text).map(([date, , , description, , ...amounts]) => [date, description, ...amounts]),
    [
      ["Date", "Description", "Money out", "Money in", "Balance"],
      ["2026-03-01 00:00:00", "Opening balance", "", "", "100000.00"],
      ["2026-03-10 12:00:00", 'Chai, "mandazi"\nna maziwa', "", "2500.50", "102500.50"],
      ["2026-03-10 12:00:00", "Kodi ya nyumba 房租", "12000.00", "", "90500.50"],
      ["", "Totals", "12000.00", "2500.50", ""],
      ["2026-03-31 23:59:59", "Closing balance", "", "", "90500.50"],
    ],
  );
});

Deno.test("what a user wrote stays text in a spreadsheet", async () => {
  const written = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", "\t=1", "＝1", "007", "1/2", "1E5"];
  const reply = await statement(await withHistory(written.map((description) => ({ description }))), "csv");
  assert.deepEqual(parse(reply.text).slice(2, -2).map((row) => row[3]), written.map((text) => `'${text}`));
});

Deno.test("a period with no rows carries its balance through", async () => {
  const reply = await statement(await withHistory(MARCH), "CSV", "startDate=2026-03-20&endDate=2026-03-21");
  assert.deepEqual(parse(reply.text).slice(1).map((row) => row.at(-1)), ["90500.50", "", "90500.50"]);
  assert.equal((await statement(await app.user(), "pdf")).status, 200);
});

Deno.test("a PDF gives the same figures, and copes with a name in any script", async () => {
  const reply = await statement(
    await withHistory(MARCH, { user_metadata: { name: "Zoë Иван 李明 محمد 🙂" } }),
    "pdf",
  );
  assert.equal(reply.headers.get("Content-Type"), "application/pdf");
  const { text: [page], totalPages } = await extractText(reply.bytes);
  assert.equal(totalPages, 1);
  for (
    const part of [
      "Zoë Ivan LiMing mhmd",
      "Opening balance 100,000.00",
      "Totals 12,000.00 2,500.50",
      "Closing balance 90,500.50",
    ]
  ) {
    assert(page.includes(part), `${part} in ${page}`);
  }
});

Deno.test("a PDF's title has the holder's name as it is written", async () => {
  const name = "Zoë (Иван) \\ 李明 🙂";
  const reply = await statement(await app.user({ user_metadata: { name } }), "pdf");
  assert.equal((await getMeta(reply.bytes)).info.Title, `Wallet statement for ${name}`);
});

Deno.test("a PDF shows accents, signs and PDF's own syntax as they were typed", async () => {
  const written = ["Crème brûlée à São Tomé, Œuvre Šß", "“€5” – £4 • ½", ") Tj ET \\ <41> endstream %%EOF ("];
  const reply = await statement(await withHistory(written.map((description) => ({ description }))), "pdf");
  const { text: [page] } = await extractText(reply.bytes);
  for (const text of written) assert(page.includes(text), `${text} in ${page}`);
});

Deno.test("a PDF's amounts end at their column's edge, however long they are", async () => {
  const user = await withHistory([{ cents: 1_11 }, { cents: 22_222_22 }, { cents: 333_333_333_333_33 }]);
  const pdf = await getDocumentProxy((await statement(user, "pdf")).bytes);
  const { items } = await (await pdf.getPage(1)).getTextContent();
  const [head, ...amounts] = ["Money in", "1.11", "22,222.22", "333,333,333,333.33"].map((text) => {
    const { transform: [, , , , left], width } = items.find(({ str }) => str === text);
    return Math.round(left + width);
  });
  assert.deepEqual(amounts, [head, head, head]);
});

// unpdf silently repairs a wrong offset or length. A stricter reader would refuse the file.
Deno.test("a PDF says truly where each object starts and how long each stream is", async () => {
  const reply = await statement(await withHistory(Array(50).fill({})), "pdf");
  const file = Buffer.from(reply.bytes).toString("latin1");
  const table = file.slice(Number(/startxref\n(\d+)\n%%EOF\n$/.exec(file)[1]));
  const offsets = [...table.matchAll(/^(\d{10}) 00000 n \n/gm)].map(([, offset]) => Number(offset));
  assert(table.startsWith(`xref\n0 ${offsets.length + 1}\n`));
  offsets.forEach((offset, index) => assert(file.startsWith(`${index + 1} 0 obj`, offset)));

  const streams = [...file.matchAll(/\/Length (\d+) [^>]*>>\nstream\n/g)];
  assert.equal(streams.length, 3);
  for (const { 0: head, 1: length, index } of streams) {
    assert(file.startsWith("\nendstream", index + head.length + Number(length)));
  }
});

Deno.test("a long PDF shows each row once, and carries the balance from page to page", async () => {
  const user = await withHistory(
    Array.from({ length: 90 }, (_, row) => ({ description: `Row ${row}; ${"word ".repeat(row % 30)}` })),
  );
  const { text: pages } = await extractText((await statement(user, "pdf")).bytes);
  assert(pages.length > 3);
  assert.deepEqual([...pages.join().matchAll(/Row (\d+);/g)].map(([, row]) => Number(row)), [
    ...Array(90).keys(),
  ]);
  pages.forEach((page, index) => {
    assert(page.includes("Money out") && page.includes(`Page ${index + 1} of ${pages.length}`));
    if (index > 0) {
      assert.equal(/Brought forward (\S+)/.exec(page)[1], /Carried forward (\S+)/.exec(pages[index - 1])[1]);
    }
  });
});

Deno.test("past its row limit a statement asks for a shorter range", async () => {
  const user = await withHistory([...Array(500).fill({}), { at: "2026-03-31T12:00:00+03:00" }]);
  refused(
    await statement(user, "pdf"),
    400,
    /501 transactions.* holds 500\. Please choose a shorter range\./,
  );
  assert.equal((await statement(user, "pdf", "startDate=2026-03-01&endDate=2026-03-30")).status, 200);
  assert.equal(parse((await statement(user, "csv")).text).length, 505);
  invalid(await statement(user, "xlsx"), "format");
});
