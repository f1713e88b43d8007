/** Which tests to try against a mutant, and in what order. Starting a file costs more than most tests do. */
import { readFileSync } from "node:fs";
import { ROOT } from "../support/process.ts";
import { probedStep, probeName } from "./probes.ts";
import { FEATURES, testFiles } from "./procedures.ts";
import { stepsOf } from "./tokens.ts";

const FIRST_TRY_TESTS = 3;
const NEARBY_STEPS = [-2, -1, 0, 1, 2, 3];

const TAKES_LOCK = /\bfor (no key update|update|key share)\b|\.lock/;
const takesLock = (step) => TAKES_LOCK.test(step.map(({ word }) => word).join(" "));
const LOCK_WATCHERS = testFiles().filter((file) =>
  readFileSync(ROOT + file, "utf8").includes("support/locks.ts")
);

/** Scores a test higher for each step near the mutant that it reaches, and more so if few other tests reach it. */
function likelihood({ procedure, step, kind }, tests) {
  const count = (test, offset) => test.reached[probeName(procedure, step + offset)] ?? 0;
  // Each sign is a question about a test, and its weight.
  const signs = NEARBY_STEPS.map((offset) => [(test) => count(test, offset) > 0, offset === 1 ? 3 : 1]);
  // A guard that refuses is reached more often than the step after it.
  if (kind === "guard") signs.push([(test) => count(test, 0) > count(test, 1), 10]);
  // A wrong lock changes no result, so only a test that watches who waits is likely to see it.
  if (takesLock(stepsOf(procedure)[step])) signs.push([({ file }) => LOCK_WATCHERS.includes(file), 10]);
  const worths = signs.map(([shows, weight]) => [shows, weight / tests.filter(shows).length]);
  const isOwn = ({ file }) => FEATURES[procedure.feature].includes(file.split("/")[1]);
  return (test) =>
    worths.reduce((sum, [shows, worth]) => sum + (shows(test) ? worth : 0), 0) * (isOwn(test) ? 2 : 1);
}

/**
 * The tests that reach the mutant's step, as one run for each file, likeliest first. If the first file has many,
 * its few likeliest get a run of their own.
 */
export function plan(mutant, tests, mostFiles) {
  const probe = probeName(mutant.procedure, probedStep(mutant.procedure, mutant.step));
  const reaching = tests.filter(({ reached }) => reached[probe]);
  const score = likelihood(mutant, reaching);
  const files = [...Map.groupBy(reaching.toSorted((a, b) => score(b) - score(a)), ({ file }) => file)]
    .map(([file, tests]) => ({
      file,
      names: tests.map(({ name }) => name),
      worth: score(tests[0]) + tests.reduce((sum, test) => sum + score(test), 0) / 4,
    }))
    .sort((a, b) => b.worth - a.worth).slice(0, mostFiles);
  if (!(files[0]?.names.length > 2 * FIRST_TRY_TESTS)) return files;
  const [{ file, names }, ...others] = files;
  return [
    { file, names: names.slice(0, FIRST_TRY_TESTS) },
    { file, names: names.slice(FIRST_TRY_TESTS) },
    ...others,
  ];
}
