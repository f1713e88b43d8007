/** Every small break that can be made in a procedure, and a seeded order to try them in. */
import { createHash } from "node:crypto";
import { stepsOf } from "./tokens.ts";

export const digest = (...parts) => createHash("sha256").update(JSON.stringify(parts)).digest("hex");

const OPPOSITE = { "=": "<>", "<>": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<" };
const BOUNDARY = { "<": "<=", "<=": "<", ">": ">=", ">=": ">" };
const SWAPPED = { and: ["logic", "or"], or: ["logic", "and"], "+": ["sign", "-"], "-": ["sign", "+"] };

/** The arguments of these calls only word a message, so they are not mutated. */
const MESSAGES = /^(format|api\.refus\w+|notices\.tell|audit\.record)$/;
const TIME = /^(now|clock_timestamp)$|_(at|until|after|before)$/;

/** Two moments are never the same to the microsecond, so `<` and `<=` between them are one rule. */
function comparesTimes(step, index) {
  return [step[index - 1], step[index + 1], step[index - 3]].some((token) => TIME.test(token?.word));
}

/** Some numbers are no part of a rule: a job's batch size, a column's position, and the seed that names a lock. */
function isValue(step, index) {
  const { word, inside } = step[index];
  return /^\d/.test(word) && !["limit", "offset", "by"].includes(step[index - 1]?.word) &&
    inside.at(-1) !== "hashtextextended";
}

/** The breaks of one token, each as its kind and the text that takes the token's place. */
function* breaksOf(step, index) {
  const [before, { word }, after] = [step[index - 1]?.word, step[index], step[index + 1]?.word];
  if (Object.hasOwn(OPPOSITE, word)) yield ["comparison", OPPOSITE[word]];
  if (Object.hasOwn(BOUNDARY, word) && !comparesTimes(step, index)) yield ["boundary", BOUNDARY[word]];
  if (Object.hasOwn(SWAPPED, word)) yield SWAPPED[word];
  if (word === "not") yield [after === "null" ? "null" : "not", ""];
  if (word === "is" && after !== "not") yield [after === "null" ? "null" : "not", "is not"];
  if (isValue(step, index)) yield ["constant", `${Number(word) + 1}`];
  if (before === "interval" && /^'\d/.test(word)) {
    yield [
      "constant",
      word.replace(/\d+/, (count) => count * 2),
    ];
  }
}

function* editsOf(step) {
  const [first, second] = step;
  if (first.word === "raise") return;
  if (first.word === "perform" && second.word.includes(".require_")) {
    yield { kind: "guard", start: first.start, end: step.at(-1).end, to: "null;" };
  }
  for (const [index, { start, end, inside }] of step.entries()) {
    if (inside.some((call) => MESSAGES.test(call))) continue;
    for (const [kind, to] of breaksOf(step, index)) yield { kind, start, end, to };
  }
}

/** A mutant keeps its id for as long as its own line stays the same. */
export function mutantsOf(procedure) {
  const { definition, name, signature } = procedure;
  const seen = new Map();
  return stepsOf(procedure).flatMap((tokens, step) =>
    [...editsOf(tokens)].map(({ kind, start, end, to }) => {
      const [head, from, tail] = [
        definition.slice(0, start),
        definition.slice(start, end),
        definition.slice(end),
      ];
      const change = `${head.split("\n").at(-1)}«${from} → ${to}»${tail.split("\n")[0]}`.replace(/\s+/g, " ")
        .trim();
      seen.set(change, (seen.get(change) ?? 0) + 1);
      const id = `${name}:${digest(signature, change, seen.get(change)).slice(0, 6)}`;
      return { id, kind, change, procedure, step, definition: `${head}${to}${tail}` };
    })
  );
}

export function shuffled(mutants, seed) {
  const places = new Map(mutants.map(({ id }) => [id, digest(seed, id)]));
  return mutants.toSorted((a, b) => places.get(a.id) < places.get(b.id) ? -1 : 1);
}

/** Whether Postgres accepts the mutant's definition, which is then rolled back. */
export async function compiles(sql, { definition }) {
  const accepted = new Error("Accepted");
  return await sql.begin(async (sql) => {
    await sql.unsafe(definition);
    throw accepted;
  }).catch((error) => error === accepted || (error.code?.startsWith("42") ? false : Promise.reject(error)));
}
