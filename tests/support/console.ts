import { assert, eventually } from "./assert.ts";
import { ROOT } from "./process.ts";

export const CONSOLE = [Deno.execPath(), "task", "--quiet", "console"];

/** Keeps the variables of whoever runs the tests from pointing the command at a project of theirs. */
export const NO_PROJECT = { SUPABASE_URL: "", SUPABASE_PUBLISHABLE_KEY: "" };

/** Runs `deno task console --serve` on a free port, until it is disposed of. */
export async function serveConsole(args, env = {}) {
  const child = new Deno.Command(CONSOLE[0], {
    args: [...CONSOLE.slice(1), "--serve", "--port", "0", ...args],
    cwd: ROOT,
    env: { ...NO_PROJECT, ...env },
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  let printed = "";
  let hasEnded = false;
  const ended = Promise.all([child.stdout, child.stderr].map(async (stream) => {
    for await (const text of stream.pipeThrough(new TextDecoderStream())) printed += text;
  })).then(() => hasEnded = true);

  await eventually(() => hasEnded || printed.includes("Ctrl-C"), 120_000);
  assert(!hasEnded, printed);
  const [url] = /http:\S+\/console\//.exec(printed);
  return {
    url,
    printed,
    config: async () => await (await fetch(`${url}config.json`)).json(),
    [Symbol.asyncDispose]: async () => (child.kill(), await child.status, void await ended),
  };
}
