/** Finds the table in a file: what separates its cells, and which line has its headings. */
import { invalidField } from "../refusal.ts";
import { type Line, split } from "./split.ts";

const DELIMITERS = ["\t", ";", "|", ","];
const SAMPLE_LINES = 100;
const SAMPLE_LENGTH = 50_000;

/** Excel's way to name the delimiter. */
const DECLARATION = /^"?sep=([^\n"])"?[,;\t ]*(?=\n)/i;

/** A number, a date or an id, which no heading is. */
const VALUE = /^[^a-z]*\d[^a-z]*$|\d{5}|\d[,.]\d{3}|\d[ -][a-z]{3,9}[ -]\d\d/i;

export interface Layout {
  delimiter: string;
  titles: Line[];
  /** Empty if the table has none. */
  headings: string[];
  body: Line[];
}

type IsHeading = (cell: string) => boolean;

const filled = ({ cells }: Line): number => cells.filter(Boolean).length;
const hasValue = ({ cells }: Line): boolean => cells.some((cell) => VALUE.test(cell));

/** The largest group of `lines` that have one size. */
function usual(lines: Line[], sizeOf: (line: Line) => number): { size: number; count: number } {
  const groups = [...Map.groupBy(lines, sizeOf)].map(([size, { length }]) => ({ size, count: length }));
  return groups.filter(({ size }) => size > 1).sort((a, b) => b.count - a.count || b.size - a.size)[0] ??
    { size: 1, count: 0 };
}

/**
 * The line with the most known headings. One with fewer than two must come before the rows, so that a bad row is
 * never taken for the headings, and the rows above it for titles.
 */
function findHeadings(lines: Line[], isHeading: IsHeading): { header?: Line; known: number } {
  const width = usual(lines.filter(hasValue), filled).size;
  const firstRow = lines.find((line) => hasValue(line) && filled(line) >= width)?.line ?? Infinity;
  const candidates = lines.map((header) => ({ header, known: header.cells.filter(isHeading).length }))
    .filter(({ header, known }) =>
      hasValue(header) ? known > 2 : known > 1 || (header.line < firstRow && filled(header) >= width)
    );
  // A summary above the table can have known headings too, but it is narrower than the rows.
  const isWide = ({ header }: { header: Line }) => Number(filled(header) >= width);
  return candidates.sort((a, b) =>
    isWide(b) - isWide(a) || b.known - a.known || filled(b.header) - filled(a.header)
  )[0] ??
    { known: 0 };
}

export async function findLayout(file: string, isHeading: IsHeading): Promise<Layout> {
  const declared = DECLARATION.exec(file)?.[1];
  const text = file.replace(DECLARATION, "");

  const trials = await Promise.all((declared ? [declared] : DELIMITERS).map(async (delimiter) => {
    const lines = await split(text.slice(0, SAMPLE_LENGTH), delimiter, SAMPLE_LINES);
    const { count } = usual(lines, ({ cells }) => cells.length);
    // Commas also stand inside numbers and names, so another mark that splits most lines alike comes first.
    const evenness = count > lines.length / 2 ? Infinity : count;
    return { delimiter, evenness, ...findHeadings(lines, isHeading), splits: Number(count > 0) };
  }));
  const [{ delimiter, header }] = trials.sort((a, b) =>
    b.splits - a.splits || b.known - a.known || b.evenness - a.evenness || 0
  );

  const lines = await split(text, delimiter);
  if (lines.length === 0) throw invalidField("body", "is empty. Send the CSV file as the body");
  if (lines.every((line) => filled(line) < 2)) {
    throw invalidField(
      "body",
      "has no line with cells separated by commas, semicolons, tabs or |. With curl, send it by --data-binary @FILE",
    );
  }
  const start = header?.line ?? lines.find((line) => filled(line) > 1 || hasValue(line))?.line ?? 0;
  return {
    delimiter,
    titles: lines.filter(({ line }) => line < start),
    headings: header?.cells ?? [],
    body: lines.filter(({ line }) => header ? line > start : line >= start),
  };
}
