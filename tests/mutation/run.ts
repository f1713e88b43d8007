/** Runs a test file in a process of its own, with some statements applied to its database. */
import { rm } from "node:fs/promises";
import { run } from "../support/process.ts";

const TIMEOUT_MS = 300_000;

/** What a starved machine makes a test say, with or without a mutant. */
const SLOWNESS =
  /Never happened|TimeoutError|timed out|statement timeout|lock timeout|CONNECT_TIMEOUT|SERVICE_UNAVAILABLE|did not start/;

const escaped = (name) => name.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");

/** Stops at the first failure. With `names`, runs only those tests. */
export async function runTests(file, statements, names) {
  const folder = await Deno.makeTempDir({ prefix: "hazina-mutation-" });
  try {
    await Deno.writeTextFile(`${folder}/statements.json`, JSON.stringify(statements));
    await Deno.writeTextFile(`${folder}/log`, "");
    const filter = names ? [`--filter=/^(${names.map(escaped).join("|")})$/`] : [];
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const { code, output } = await run(
      [Deno.execPath(), "test", "-A", "--no-check", "--fail-fast", "--reporter=tap", ...filter, file],
      { env: { MUTATION_DIR: folder, NO_COLOR: "1" }, signal },
    );
    const named = (pattern) => [...output.matchAll(pattern)].map(([, name]) => name.replaceAll("\\#", "#"));
    return {
      isPass: code === 0,
      passed: named(/^ok \d+ - (.*)$/gm),
      failed: named(/^not ok \d+ - (.*)$/gm)[0],
      wasSlow: code !== 0 && (signal.aborted || SLOWNESS.test(output)),
      output,
      log: await Deno.readTextFile(`${folder}/log`),
    };
  } finally {
    await rm(folder, { recursive: true });
  }
}
