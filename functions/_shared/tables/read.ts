/** The one reader of uploaded tables. docs/files.md lists the forms that it takes. */
import { z } from "zod";
import { choice, filter, text } from "../http/fields.ts";
import { Refusal } from "../refusal.ts";
import { type Column, findColumns, type Found, isBlank, wordsOf } from "./columns.ts";
import type { Conventions } from "./content.ts";
import { decode } from "./decode.ts";
import { findLayout } from "./layout.ts";
import { isRepeatOf, slipIn, summaryKind } from "./lines.ts";
import { MAX_ROWS, tooManyRows } from "./split.ts";

/** For a route's `upload`. */
export const MAX_TABLE_BYTES = 4 * 2 ** 20;

export const SKIP_REASONS = ["TITLE", "HEADINGS", "TOTAL", "BALANCE"] as const;

export interface Row<Name extends string> {
  /** In the file, counted from 1. */
  line: number;
  /** A blank cell has no value, and nor has one with a problem. */
  values: Partial<Record<Name, string>>;
  /** By column, or under `row` if no cell of it can be trusted. */
  problems: Partial<Record<Name | "row", string>>;
}

export interface Table<Name extends string> {
  columns: Partial<Record<Name, Found>>;
  rows: Row<Name>[];
  /** Every line that is not empty, a row, or the first headings. */
  skipped: { line: number; reason: typeof SKIP_REASONS[number] }[];
}

/** The query parameters by which a caller says how to read their file: `amountColumn` for `amount`, and so on. */
export function tableQuery(columns: Record<string, Column>) {
  const columnChoice = filter(text(200)).meta({ description: "A heading, a position from 1, or none" });
  return {
    ...Object.fromEntries(Object.keys(columns).map((name) => [`${name}Column`, columnChoice])),
    decimalMark: filter(choice(["DOT", "COMMA"])).meta({ description: "For amounts such as 10.000" }),
    dateOrder: filter(choice(["DMY", "MDY"])).meta({ description: "For dates such as 01/02/2026" }),
  };
}

export const FoundColumn = z.object({
  position: z.int(),
  heading: z.string().nullable(),
  foundBy: z.enum(["CALLER", "HEADING", "CONTENT"]),
}).meta({ id: "FoundColumn" });

const quoted = (cell: string): string =>
  `"${cell.length > 40 ? `${cell.slice(0, 40).toWellFormed()}…` : cell}"`;

/** Refuses a file that cannot be read as a whole. Bad cells are left in their rows for the caller to weigh. */
export async function readTable<Name extends string>(
  bytes: Uint8Array,
  columns: Record<Name, Column>,
  query: Conventions & Record<string, unknown> = {},
): Promise<Table<Name>> {
  const names = Object.keys(columns).filter((name): name is Name => name in columns);
  const choices = new Map<string, string>();
  for (const name of names) {
    const chosen = query[`${name}Column`];
    if (typeof chosen === "string") choices.set(name, chosen);
  }

  const patterns = names.flatMap((name) => columns[name].headings);
  const chosenHeadings = [...choices.values()].filter((chosen) => !/^\d+$/.test(chosen)).map(wordsOf);
  const layout = await findLayout(decode(bytes), (cell) => {
    const words = cell.length < 80 ? wordsOf(cell) : "";
    return words !== "" &&
      (chosenHeadings.includes(words) || patterns.some((pattern) => pattern.test(words)));
  });

  const isRepeat = isRepeatOf(layout.headings);
  const body = layout.body.filter((line) => !isRepeat(line));
  const found = findColumns({ ...layout, body }, columns, choices);
  const used = names.flatMap((name) => {
    const place = found.get(name);
    return place ? { name, place, at: place.position - 1, ...columns[name] } : [];
  });
  // Where a column is read twice, its stricter content comes last and stays.
  const contents = new Map(
    used.toSorted((a, b) => Number(b.content.kind === "text") - Number(a.content.kind === "text"))
      .map(({ at, content }) => [at, content]),
  );

  const table: Table<Name> = {
    columns: {},
    rows: [],
    skipped: layout.titles.map(({ line }) => ({ line, reason: "TITLE" })),
  };
  const titles = new Set(layout.titles.map(({ cells }) => cells.join()));
  const sound: { row: Row<Name>; cells: string[] }[] = [];
  for (const each of layout.body) {
    const { line, cells } = each;
    const reason = isRepeat(each) ? "HEADINGS" : summaryKind(each, contents) ??
      (titles.has(cells.join()) && cells.filter(Boolean).length < 2 ? "TITLE" : undefined);
    if (reason) {
      table.skipped.push({ line, reason });
      continue;
    }
    const row: Row<Name> = { line, values: {}, problems: {} };
    const slip = slipIn(each, layout, contents);
    if (slip) row.problems.row = slip;
    else sound.push({ row, cells });
    if (table.rows.push(row) > MAX_ROWS) throw tooManyRows();
  }

  for (const { name, place, at, content, required, standIns = [] } of used) {
    table.columns[name] = place;
    const title = place.heading ?? `Column ${place.position}`;
    const mayBeBlank = !required || standIns.some((standIn) => found.has(standIn));
    const read = content.reader(sound.map(({ cells }) => cells[at]).filter((cell) => !isBlank(cell)), query);
    for (const { row, cells } of sound) {
      const reading = isBlank(cells[at]) ? undefined : read(cells[at]);
      if (typeof reading === "string") row.values[name] = reading;
      else if (reading) row.problems[name] = `${title} ${quoted(cells[at])} ${reading.problem}`;
      else if (!mayBeBlank) row.problems[name] = `${title} is blank`;
    }
  }
  return table;
}

/** Refuses with every bad row at once, each under its line number, so that one round of mending is enough. */
export function requireNoProblems(
  rows: { line: number; problems: Record<string, string | undefined> }[],
): void {
  const causes = rows.map((
    { line, problems },
  ) => [`line ${line}`, Object.values(problems).filter(Boolean).join(". ")])
    .filter(([, cause]) => cause);
  if (causes.length > 0) throw new Refusal("VALIDATION_FAILED", Object.fromEntries(causes));
}
