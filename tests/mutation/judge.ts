/** Tries one mutant against the tests, and stops at the first that catches it. */
import { plan } from "./plan.ts";
import { runTests } from "./run.ts";

/** PL/pgSQL checks a statement's types only when it first runs, so a mutant that logs this counts as one that does not compile. */
const ILL_TYPED = /ERROR: {2}operator (does not exist|is not unique)/;

/** The verdict is `caught`, `survived`, `invalid`, or `unclear` if the only failures may have been the machine's. */
export async function judge(mutant, { tests, passesAlone }, mostFiles) {
  const runs = plan(mutant, tests, mostFiles);
  let doubt;
  for (const { file, names } of runs) {
    let result = await runTests(file, [mutant.definition], names);
    if (result.isPass && result.passed.length === 0) {
      throw new Error(`No test of ${file} ran:\n${result.output}`);
    }
    if (result.isPass) continue;
    if (ILL_TYPED.test(result.log)) return { verdict: "invalid" };

    // The test may have failed from slowness, or because it needs the tests before it. If so, the whole file decides.
    const isConclusive = !result.wasSlow && names.includes(result.failed) &&
      await passesAlone(file, result.failed);
    if (!isConclusive) result = await runTests(file, [mutant.definition]);
    if (result.isPass) continue;
    const reason = `${file}: ${result.failed ?? "no test ended"}`;
    if (result.failed && !result.wasSlow) return { verdict: "caught", reason };
    doubt = reason;
  }
  if (doubt) return { verdict: "unclear", reason: `out of time in ${doubt}` };
  const count = runs.flatMap(({ names }) => names).length;
  return {
    verdict: "survived",
    reason: count ? `passed ${count} of the tests that reach it` : "no test reaches it",
  };
}
