/** The processes that an upgrade involves: the release's stack, its `api` function, and today's `dev`. */
import { fileURLToPath } from "node:url";
import { FunctionProcess, ROOT } from "../support/process.ts";
import { denoOf } from "./release.ts";

/** Starts a server, and waits until it prints something that matches `ready`. */
async function startServer([program, ...args], { ready, stop, env }) {
  const child = new Deno.Command(program, { args, env, cwd: ROOT, stdin: "piped", stdout: "piped" }).spawn();
  const { promise, resolve, reject } = Promise.withResolvers();
  let printed = "";
  const write = (text) => void (ready.test(printed += text) && resolve(ready.exec(printed)));
  child.stdout.pipeThrough(new TextDecoderStream()).pipeTo(new WritableStream({ write }))
    .finally(() => reject(new Error(`${args.join(" ")} did not start:\n${printed}`)));
  return {
    match: await promise,
    async [Symbol.asyncDispose]() {
      await stop(child);
      await child.status;
    },
  };
}

export async function startReleasedStack(root, dataDir) {
  const host = fileURLToPath(new URL("hosts/stack.ts", import.meta.url));
  const server = await startServer([...denoOf(root), "-A", host, root, dataDir], {
    ready: /^ready (.*)\n/m,
    stop: (child) => child.stdin.close(),
  });
  const stack = JSON.parse(server.match[1]);
  const settle = async () => await (await fetch(`${stack.apiUrl}/settle`)).text();
  return { ...server, ...stack, net: { settle } };
}

export function startReleasedApi(root, env) {
  const script = `${root}/tests/support/function-host.ts`;
  return new FunctionProcess("api", env, { deno: denoOf(root), script }).start();
}

/** Gives what `dev` writes to stack.json. */
export async function startDev(dataDir, port) {
  const server = await startServer([Deno.execPath(), "task", "--quiet", "dev"], {
    env: { DATA_DIR: dataDir, PORT: String(port), DB_PORT: "0" },
    ready: /Hazina is running/,
    stop: (child) => child.kill("SIGINT"),
  });
  return { ...server, ...JSON.parse(await Deno.readTextFile(`${dataDir}/stack.json`)) };
}
