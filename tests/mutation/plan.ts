/** Which tests to try against a mutant, and in what order. Starting a file costs more than most tests do. */
import { probedStep, probeName } from "./probes.ts";
import { FEATURES } from "./procedures.ts";

const FIRST_TRY_TESTS = 3;
const NEARBY_STEPS = [-2, -1, 0, 1, 2, 3];

/** A test is likely to catch a mutant if it takes a turn nearby that few others take. */
function likelihood({ procedure, step, kind }, tests) {
  const count = (test, offset) => test.reached[probeName(procedure, step + offset)] ?? 0;
  const turns = NEARBY_STEPS.map((offset) => [(test) => count(test, offset) > 0, offset === 1 ? 3 : 1]);
  // A guard that refuses is reached more often than the step after it.
  if (kind === "guard") turns.push([(test) => count(test, 0) > count(test, 1), 10]);
  const worths = turns.map(([takes, weight]) => [takes, weight / tests.filter(takes).length]);
  const isOwn = ({ file }) => FEATURES[procedure.feature].includes(file.split("/")[1]);
  return (test) =>
    worths.reduce((sum, [takes, worth]) => sum + (takes(test) ? worth : 0), 0) * (isOwn(test) ? 2 : 1);
}

/** Runs of one file each, of the tests that reach the mutant's step. The first is only the few likeliest. */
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
