/** Saves a table in the ways that spreadsheets and portals do. */
import { Buffer } from "node:buffer";
import * as fc from "fast-check";

const ENCODINGS = {
  utf8: (text) => Buffer.from(text),
  utf8Marked: (text) => Buffer.from(`\ufeff${text}`),
  utf16le: (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
  utf16leUnmarked: (text) => Buffer.from(text, "utf16le"),
  utf16be: (text) => Buffer.from(`\ufeff${text}`, "utf16le").swap16(),
  windows1252: (text) => Buffer.from(text.replaceAll("’", "\x92"), "latin1"),
};

const grouped = (whole, mark) => whole.replace(/\B(?=(\d{3})+$)/g, mark);
const NUMBERS = {
  plain: (whole, cents) => cents === "00" ? whole : `${whole}.${cents}`,
  english: (whole, cents) => grouped(whole, ",") + (cents === "00" ? "" : `.${cents}`),
  continental: (whole, cents) => `${grouped(whole, ".")},${cents}`,
  french: (whole, cents) => `${grouped(whole, "\u00a0")},${cents}`,
  spaced: (whole, cents) => `${grouped(whole, " ")}.${cents}`,
  withUnit: (whole, cents) => `TZS ${grouped(whole, ",")}.${cents}`,
};

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DATES = {
  iso: (y, m, d) => `${y}-${m}-${d}`,
  dayFirst: (y, m, d) => `${d}/${m}/${y}`,
  monthFirst: (y, m, d) => `${+m}/${+d}/${y}`,
  dotted: (y, m, d) => `${d}.${m}.${y}`,
  named: (y, m, d) => `${d}-${MONTHS[m - 1]}-${y}`,
  short: (y, m, d) => `${+d} ${MONTHS[m - 1].toUpperCase()} ${y.slice(2)}`,
};

/** The headings and the cells of an amount, by how its direction is shown. */
const DIRECTIONS = {
  signed: [["Amount"], (figure, isOut) => [isOut ? `-${figure}` : figure]],
  bracketed: [["Amount (TZS)"], (figure, isOut) => [isOut ? `(${figure})` : figure]],
  suffixed: [["AMOUNT"], (figure, isOut) => [`${figure} ${isOut ? "DR" : "Cr"}`]],
  indicated: [["Amount", "Dr/Cr"], (figure, isOut) => [figure, isOut ? "D" : "C"]],
  twoColumns: [["Debit", "Credit"], (figure, isOut) => isOut ? [figure, ""] : ["", figure]],
  zeroFilled: [["Paid In", "Withdrawn"], (figure, isOut) => isOut ? ["0", `-${figure}`] : [figure, "-"]],
};

const oneOf = (options) => fc.constantFrom(...Object.keys(options));

export const ways = fc.record({
  encoding: oneOf(ENCODINGS),
  numbers: oneOf(NUMBERS),
  dates: oneOf(DATES),
  directions: oneOf(DIRECTIONS),
  time: fc.constantFrom("", " 14:05", " 2:05:09 PM"),
  delimiter: fc.constantFrom(",", ";", "\t", "|"),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r"),
  ...Object.fromEntries(
    ["declared", "titled", "gaps", "repeats", "totals", "allQuoted", "padded", "reversed"].map((
      name,
    ) => [name, fc.boolean()]),
  ),
});

/** A sheet that is written row by row. `write` gives the row's line, and `save` the file. */
function sheet(headings, way) {
  const quote = (cell) =>
    way.allQuoted || cell.includes(way.delimiter) || /["\n]/.test(cell)
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;
  const text = way.declared ? [`sep=${way.delimiter}`] : [];

  function write(cells) {
    const full = way.padded || way.reversed ? headings.map((_, at) => cells[at] ?? "") : cells;
    const line = text.length + 1;
    text.push(...(way.reversed ? full.toReversed() : full).map(quote).join(way.delimiter).split("\n"));
    return line;
  }

  const writeRows = (rows) =>
    rows.map((cells, index) => {
      if (way.gaps) write([]);
      if (way.repeats && index === 1) write(headings);
      return write(cells);
    });
  const save = () => new Uint8Array(ENCODINGS[way.encoding](text.join(way.lineEnd) + way.lineEnd));
  return { write, writeRows, save, figure: (amount) => NUMBERS[way.numbers](...amount.split(".")) };
}

/** Each entry has a `date`, a `narration`, an `amount` such as "500.00", and `isOut`. Gives each one's line too. */
export function saveStatement(entries, way) {
  const [amountHeadings, amountCells] = DIRECTIONS[way.directions];
  const date = (day) => DATES[way.dates](...day.split("-")) + way.time;
  const headings = ["Date", "Narration", ...amountHeadings, "Balance"];
  const { write, writeRows, save, figure } = sheet(headings, way);

  if (way.titled) [["Statement, TZS; page 1"], ["Date", date(entries[0].date)], []].forEach(write);
  write(headings);
  if (way.totals) {
    write([
      date(entries[0].date),
      "Opening Balance",
      ...amountHeadings.map(() => ""),
      figure("900000.00"),
    ]);
  }
  const lines = writeRows(entries.map((entry) => [
    date(entry.date),
    entry.narration,
    ...amountCells(figure(entry.amount), entry.isOut),
    figure("1234567.80"),
  ]));
  if (way.totals) write(["", "Total:", figure("77000.00")]);
  return { bytes: save(), lines };
}

/** The same for a payroll, whose headings are those of `name`, `msisdn`, `amount` and `reference`. */
export function savePayroll(rows, headings, way) {
  const { write, writeRows, save, figure } = sheet(headings, way);
  if (way.titled) [["Payroll, TZS; December 2026"], []].forEach(write);
  write(headings);
  const lines = writeRows(
    rows.map(({ name, msisdn, amount, reference }) => [name, msisdn, figure(`${amount}.00`), reference]),
  );
  if (way.totals) write(["Total:", "", figure("1760500.00")]);
  return { bytes: save(), lines };
}
