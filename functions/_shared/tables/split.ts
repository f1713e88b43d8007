/** From text to lines of cells. */
import { invalidField } from "../refusal.ts";

export const MAX_ROWS = 10_000;
/** Leaves room for an empty line after each row, and for headings on each page. */
const MAX_LINES = 3 * MAX_ROWS;
const MAX_COLUMNS = 100;
const MAX_CELL_LENGTH = 2000;

export interface Line {
  /** Where it starts in the file, counted from 1. A quoted cell can run over several lines. */
  line: number;
  cells: string[];
}

export const tooManyRows = () => invalidField("body", `has more than ${MAX_ROWS} rows. Send it in parts`);

/** Spreadsheets keep a number as text by writing it as ="0712" or '0712. */
function tidy(cell: string): string {
  const text = cell.trim();
  return /^[='"]/.test(text) ? text.replace(/^=?"([^"]*)"$|^'(?=[\d+=@-])/, "$1").trim() : text;
}

/** A spreadsheet saves every row that was ever formatted, so there may be very many empty ones at the end. */
function withoutEmptyEnd(text: string): string {
  let end = text.length;
  while (end > 0 && ",;|\t\n ".includes(text[end - 1])) end--;
  const lineEnd = text.indexOf("\n", end);
  return lineEnd < 0 ? text : text.slice(0, lineEnd);
}

/** The lines that are not empty. With `sampleSize`, only those among the first so many, and nothing is refused. */
export async function split(text: string, delimiter: string, sampleSize?: number): Promise<Line[]> {
  const { parse, CsvError } = await import("csv-parse/sync");
  const lines: Line[] = [];
  let next = 1;

  function keep(record: string[]): null {
    const line = next;
    for (const cell of record) if (cell.includes("\n")) next += cell.split("\n").length - 1;
    next++;
    const cells = record.slice(0, MAX_COLUMNS).map((cell) => tidy(cell.slice(0, MAX_CELL_LENGTH)));
    if (cells.some(Boolean)) lines.push({ line, cells });
    if (sampleSize) return null;
    if (line > MAX_LINES) throw tooManyRows();
    if (record.slice(MAX_COLUMNS).some(Boolean) || record.some((cell) => cell.length > MAX_CELL_LENGTH)) {
      throw invalidField(
        `line ${line}`,
        `has more than ${MAX_COLUMNS} cells, or a cell of more than ${MAX_CELL_LENGTH} characters`,
      );
    }
    return null;
  }

  try {
    parse(withoutEmptyEnd(text), {
      delimiter,
      record_delimiter: "\n",
      relax_column_count: true,
      relax_quotes: true,
      ltrim: true,
      to: sampleSize,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    if (!sampleSize) throw invalidField(`line ${next}`, 'has a quotation mark (") that is not closed');
  }
  return lines;
}
