/** Decides which of a file's columns is which. */
import { invalidField, type Refusal } from "../refusal.ts";
import { clean } from "../typed.ts";
import type { Content } from "./content.ts";
import type { Layout } from "./layout.ts";

export interface Column {
  /** Best first. Each is tried on a heading's words, so "Paid_Out (TZS)" is tried as "paid out". */
  headings: RegExp[];
  content: Content;
  /** The file must have this column, and each row a value in it. */
  required?: boolean;
  /** Columns that can take its place. Where the file has one, this one is found only by its heading. */
  standIns?: string[];
  /** Headings that rule a column out, however right its content looks. */
  never?: RegExp;
  /**
   * For a column that must not be guessed. Under a heading that is unknown, or that is not the best and stands beside
   * one of these, the caller has to name it.
   */
  rivals?: RegExp;
}

/** One of the file's columns. */
export interface Found {
  /** Counted from 1. */
  position: number;
  heading: string | null;
  foundBy: "CALLER" | "HEADING" | "CONTENT";
}

interface Candidate {
  position: number;
  heading: string;
  words: string;
  cells: string[];
}

const SAMPLE_CELLS = 200;

export function wordsOf(heading: string): string {
  return clean(heading).replace(/([a-z])([A-Z])/g, "$1 $2").toLowerCase().replace(/[^\p{L}\p{N}]+/gu, " ")
    .replace(/\b(?:in )?(?:tzs|t ?shs?)\b/g, "").replace(/ +/g, " ").trim();
}

export function isBlank(cell = ""): boolean {
  return cell.length < 5 && /^(?:[-–—]*|#?n\/a|null|nil)$/i.test(cell);
}

const label = ({ heading, position }: Candidate): string =>
  heading ? `"${heading}" (${position})` : `column ${position}`;

function ambiguous(name: string, candidates: Candidate[]): Refusal {
  return invalidField(
    `${name}Column`,
    `could be ${candidates.map(label).join(" or ")}. Name one by its heading or position, ` +
      `such as ${name}Column=${candidates[0].position}`,
  );
}

function named(name: string, choice: string, all: Candidate[]): Candidate {
  const exactly = all.filter(({ heading }) => heading.toLowerCase() === choice.toLowerCase());
  const alike = exactly.length ? exactly : all.filter(({ words }) => words && words === wordsOf(choice));
  const position = /^[a-z]$/i.test(choice) ? parseInt(choice, 36) - 9 : Number(choice);
  const matches = alike.length && !/^\d+$/.test(choice)
    ? alike
    : all.filter((one) => one.position === position);
  if (matches.length > 1) throw ambiguous(name, matches);
  if (matches.length === 0) throw invalidField(`${name}Column`, `is not among ${all.map(label).join(", ")}`);
  return matches[0];
}

function fits({ content }: Column, { cells }: Candidate): boolean {
  const sample = cells.filter((cell) => !isBlank(cell)).slice(0, SAMPLE_CELLS);
  return sample.filter((cell) => content.recognises?.(cell)).length > sample.length / 2;
}

/** A known heading is enough, so that bad cells under it are reported. Content only chooses between several. */
function byHeading(column: Column, candidates: Candidate[]): Candidate[] {
  const ranks = column.headings.map((pattern) => candidates.filter(({ words }) => pattern.test(words)));
  const fitting = ranks.map((rank) => rank.filter((candidate) => fits(column, candidate)));
  return [...fitting, ...ranks].find((rank) => rank.length > 0) ?? [];
}

/** An id may be repeated in a narration. The column with the most will do, if no other has a different one. */
function byUnmistakableContent(column: Column, candidates: Candidate[]): Candidate[] {
  const holders = candidates.filter(({ cells }) => cells.some((cell) => column.content.recognises?.(cell)));
  if (holders.length < 2) return holders;
  const ranked = holders.map((holder) => {
    const read = column.content.reader(holder.cells, {});
    const ids = holder.cells.map((cell) => column.content.recognises?.(cell) ? read(cell) : "");
    return { holder, ids, count: ids.filter(Boolean).length, isHeaded: byHeading(column, [holder]).length };
  }).sort((a, b) => b.count - a.count || b.isHeaded - a.isHeaded);
  const [best] = ranked;
  const agree = ranked.every(({ ids }) => ids.every((id, row) => !id || id === best.ids[row]));
  return agree ? [best.holder] : holders;
}

function requireCertain(name: string, column: Column, { position, foundBy }: Found, all: Candidate[]): void {
  const own = all[position - 1];
  if (!column.rivals || foundBy === "CALLER" || !own.heading || column.headings[0].test(own.words)) return;
  const rivals = all.filter((one) => one !== own && column.rivals?.test(one.words) && fits(column, one));
  if (rivals.length > 0) throw ambiguous(name, [own, ...rivals]);
  if (foundBy === "CONTENT") {
    throw invalidField(
      `${name}Column`,
      `may be ${label(own)}, but its heading does not say so. If it is, add ${name}Column=${position}`,
    );
  }
}

/** `choices` has what the caller named each column, if anything. */
export function findColumns(
  { headings, body }: Layout,
  columns: Record<string, Column>,
  choices: Map<string, string>,
): Map<string, Found> {
  const width = body.reduce((most, { cells }) => Math.max(most, cells.length), 0);
  const all = Array.from({ length: headings.length || width }, (_, index): Candidate => ({
    position: index + 1,
    heading: headings[index] ?? "",
    words: wordsOf(headings[index] ?? ""),
    cells: body.map(({ cells }) => cells[index] ?? ""),
  }));
  const found = new Map<string, Found>();
  const taken = new Set<Candidate>();
  const hasStandIn = ({ standIns = [] }: Column) => standIns.some((name) => found.has(name));

  function take(name: string, matches: Candidate[], foundBy: Found["foundBy"]): void {
    const [first] = matches;
    if (!first) return;
    const differ = matches.some(({ cells }) => cells.some((cell, row) => cell !== first.cells[row]));
    if (differ) throw ambiguous(name, matches);
    found.set(name, { position: first.position, heading: first.heading || null, foundBy });
    if (columns[name].content.kind !== "text") matches.forEach((match) => taken.add(match));
  }

  function search(foundBy: Found["foundBy"], find: (column: Column, free: Candidate[]) => Candidate[]): void {
    for (const [name, column] of Object.entries(columns)) {
      if (found.has(name) || choices.has(name)) continue;
      const free = all.filter((one) =>
        (column.content.kind === "text" || !taken.has(one)) && !column.never?.test(one.words)
      );
      take(name, find(column, free), foundBy);
    }
  }

  for (const [name, choice] of choices) {
    if (choice.toLowerCase() !== "none") take(name, [named(name, choice, all)], "CALLER");
  }
  search(
    "CONTENT",
    (column, free) => column.content.isUnmistakable ? byUnmistakableContent(column, free) : [],
  );
  search("HEADING", byHeading);
  search("CONTENT", (column, free) => {
    // One more column of numbers says nothing of what they are, unless it is one that the file must have.
    const isWanted = !hasStandIn(column) && (column.required || column.content.kind !== "amount");
    return isWanted ? free.filter((candidate) => fits(column, candidate)) : [];
  });

  for (const [name, column] of Object.entries(columns)) {
    const place = found.get(name);
    if (place) requireCertain(name, column, place, all);
    if (!column.required || place || hasStandIn(column)) continue;
    throw invalidField(
      `${name}Column`,
      `was not found among ${
        all.map(label).join(", ")
      }. Name it by its heading or position, such as ${name}Column=2`,
    );
  }
  return found;
}
