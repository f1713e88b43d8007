/** What the tests do without a mutant: that they pass, and which steps each one reaches. */
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { ROOT } from "../support/process.ts";
import { END_OF_TEST } from "./hook.ts";
import { digest } from "./mutants.ts";
import { countProbes, probeStatements } from "./probes.ts";
import { runTests } from "./run.ts";

const KEPT = `${tmpdir()}/hazina-baseline-${Deno.uid()}`;

/** Keeps what `find` gives until the test file or the key changes. A falsy result is not kept. */
async function remembered(file, key, find) {
  const path = `${KEPT}/${digest(file, readFileSync(ROOT + file, "utf8"), key)}.json`;
  if (existsSync(path)) return JSON.parse(readFileSync(path, "utf8"));
  const found = await find();
  mkdirSync(KEPT, { recursive: true });
  if (found) writeFileSync(path, JSON.stringify(found));
  return found;
}

async function trace(file, probes) {
  console.log(`Tracing ${file}`);
  let result = await runTests(file, probes);
  if (result.wasSlow) result = await runTests(file, probes);
  // Probes slow the heaviest tests down. Leaving one out can only lower the score.
  if (result.wasSlow && result.passed.length > 0) {
    console.log(`  Out of time, so left out from "${result.failed}" on`);
  } else if (!result.isPass) return console.error(result.output);
  // Only `useApp` marks the end of a test. Without it, any test may have reached any step in the log.
  const logs = result.log.split(END_OF_TEST);
  return result.passed.map((name, index) => ({
    file,
    name,
    reached: countProbes(logs[index] ?? logs.at(-1)),
  }));
}

export async function baseline(files, procedures) {
  const probes = probeStatements(procedures);
  const traces = [];
  for (const file of files) traces.push(await remembered(file, probes, () => trace(file, probes)));
  const failing = files.filter((_, index) => !traces[index]);
  if (failing.length > 0) throw new Error(`These fail without a mutant: ${failing.join(", ")}`);
  return {
    tests: traces.flat(),
    /** Whether a test also passes without the ones before it. */
    passesAlone: (file, name) =>
      remembered(file, [probes, name], async () => (await runTests(file, [], [name])).isPass),
  };
}
