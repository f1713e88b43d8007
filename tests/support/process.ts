import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { redirected } from "../../supabase/local/gateway.ts";
import { claimPort } from "../../supabase/local/ports.ts";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));

/** Runs a command to its end, and gives its exit code and all that it printed. */
export async function run([program, ...args], options = {}) {
  const { code, stdout, stderr } = await new Deno.Command(program, { args, cwd: ROOT, ...options }).output();
  return { code, output: new TextDecoder().decode(stdout) + new TextDecoder().decode(stderr) };
}

/** Gives what the command printed, and fails with it if the command does. */
export async function succeed(command, options) {
  const { code, output } = await run(command, options);
  assert.equal(code, 0, output);
  return output;
}

/** One edge function in a process of its own, which can be killed. */
export class FunctionProcess {
  port = claimPort(0);
  url = `http://127.0.0.1:${this.port}`;

  constructor(
    name,
    env,
    { deno = [Deno.execPath(), "run"], script = "tests/support/function-host.ts", onOutput } = {},
  ) {
    this.command = [...deno, "-A", script, name, String(this.port)];
    this.env = Object.fromEntries(Object.entries(env).filter(([, value]) => value !== undefined));
    this.onOutput = onOutput;
  }

  async start() {
    const [program, ...args] = this.command;
    this.child = new Deno.Command(program, {
      args,
      cwd: ROOT,
      env: this.env,
      stdin: "piped",
      stdout: "piped",
    }).spawn();
    const { promise, resolve, reject } = Promise.withResolvers();
    const write = (chunk) => (resolve(), this.onOutput?.(new TextDecoder().decode(chunk)));
    this.child.stdout.pipeTo(new WritableStream({ write })).finally(() =>
      reject(new Error(`${args} did not start`))
    );
    await promise;
    return this;
  }

  async kill() {
    const child = this.child;
    this.child = undefined;
    if (!child) return;
    child.kill("SIGKILL");
    await child.stdin.close().catch(() => {});
    await child.status;
  }

  /** A gateway handler. A dead process gives 502, as it would behind Supabase. */
  handler = (request) => {
    const { pathname, search } = new URL(request.url);
    return fetch(redirected(request, this.url + pathname + search)).catch(() =>
      Response.json({}, { status: 502 })
    );
  };

  [Symbol.asyncDispose]() {
    return this.kill();
  }
}
