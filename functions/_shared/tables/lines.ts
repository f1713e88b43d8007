/** Tells a table's rows from its other lines, and from rows whose cells have slipped. */
import { wordsOf } from "./columns.ts";
import type { Content } from "./content.ts";
import type { Layout } from "./layout.ts";
import type { Line } from "./split.ts";

/** What each column that was found holds, by its index. */
export type Contents = Map<number, Content>;

/** These match a whole cell, since "Total Energies" is a customer. */
const TOTAL =
  /^(?:(?:grand|sub|page) ?)?(?:totals?|jumla|sum)(?: (?:kuu|amount|debits?|credits?|paid|in|out|payouts?|charges|transactions|records|rows|for .*))*(?: \d+)*$/;
const BALANCE =
  /^(?:(?:opening|closing|available|ledger|book) bal(?:ance)?|(?:bal(?:ance)? )?(?:[bc] f(?:wd)?|(?:brought|carried) forward)|salio(?: la \w+)?)(?: as (?:at|of) .*| \d+)*$/;
const MAY_BE_LABEL = /tot|jumla|sum|bal|forward|salio|[bc]\/f/i;
const FOOTER = /^(?:(?:generated|printed|exported|downloaded)\b|page \d|end of (?:statement|report))/i;

export function isRepeatOf(headings: string[]): (line: Line) => boolean {
  const lower = headings.map((heading) => heading.toLowerCase());
  return ({ cells }) =>
    lower.length > 0 && lower.every((heading, at) => heading === (cells[at] ?? "").toLowerCase());
}

/** Why a line is not a row, if it is not. A label never hides a line that names someone or something. */
export function summaryKind({ cells }: Line, contents: Contents): "TOTAL" | "BALANCE" | "TITLE" | undefined {
  const has = (kind: Content["kind"]) =>
    [...contents].some(([at, content]) => content.kind === kind && content.recognises?.(cells[at] ?? ""));
  const labels = cells.filter((cell) => cell.length < 80 && MAY_BE_LABEL.test(cell)).map(wordsOf);
  if (labels.some((label) => BALANCE.test(label)) && !has("id")) return "BALANCE";
  if (labels.some((label) => TOTAL.test(label)) && !has("id") && !has("date")) return "TOTAL";
  const filled = cells.filter(Boolean);
  return filled.length <= 2 && FOOTER.test(filled[0]) && !has("id") && !has("amount") ? "TITLE" : undefined;
}

/** Such as 10 and 500, or 1500 and 000. */
function mayBeOneAmount(cell: string, next: string): boolean {
  const start = next.startsWith("000") ? /^\D*\d+$/ : /^\D*\d{1,3}$/;
  return start.test(cell) && /^\d{3}(?:\.\d\d?)?\D{0,4}$/.test(next);
}

/** Why a row's cells cannot be trusted to be under their headings. */
export function slipIn(
  { cells }: Line,
  { headings, delimiter }: Layout,
  contents: Contents,
): string | undefined {
  const width = headings.length || cells.length;
  if (cells.slice(width).some(Boolean)) {
    return `has more cells than the ${width} headings. A value with "${delimiter}" in it must be in quotation marks`;
  }
  const holdsRows = (cell: string) =>
    cell.includes("\n") && cell.split(delimiter).length >= width &&
    /\d{9}|\w{20}|\d[-/.]\w+[-/.]\d/.test(cell);
  if (cells.some(holdsRows)) return 'has a quotation mark (") that takes in the rows after it';
  if (delimiter !== ",") return undefined;

  // An unquoted 10,000 is two cells. That makes no row too long if its last cell was to be empty.
  for (const [at, { kind }] of contents) {
    const next = cells[at + 1] ?? "";
    if (kind !== "amount" || !mayBeOneAmount(cells[at] ?? "", next)) continue;
    const neighbour = contents.get(at + 1);
    const belongsThere = neighbour
      ? neighbour.recognises?.(next)
      : headings.length > 0 && !next.startsWith("0");
    if (cells.length !== width || !belongsThere) {
      return `may have the amount ${
        cells[at]
      },${next} split in two. Put it in quotation marks, or leave out its comma`;
    }
  }
  return undefined;
}
