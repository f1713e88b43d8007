import { existsSync } from "node:fs";
import { claimPort } from "../../supabase/local/ports.ts";
import { withSql } from "../../supabase/local/schema.ts";
import { LIVE_ENV } from "../support/app.ts";
import { assert, eventually } from "../support/assert.ts";
import { temporaryFolder } from "../support/folder.ts";
import { ROOT, run } from "../support/process.ts";

const DEV = [Deno.execPath(), "task", "--quiet", "dev"];

/** A temporary folder, and the `env` that runs a sandbox in it on free ports. */
async function workplace() {
  // Only its owner can enter this folder, as with root's home.
  const folder = await temporaryFolder();
  const env = {
    DATA_DIR: `${folder.path}/my data`,
    PORT: String(claimPort(0)),
    DB_PORT: String(claimPort(0)),
  };
  return { ...folder, env };
}

async function startDev(env, [program, ...args] = DEV, cwd = ROOT) {
  const child = new Deno.Command(program, { args, cwd, env, stdout: "piped" }).spawn();
  let printed = "";
  child.stdout.pipeThrough(new TextDecoderStream()).pipeTo(
    new WritableStream({ write: (text) => void (printed += text) }),
  );
  await eventually(() => printed.includes("Hazina is running"), 60_000);
  const stack = JSON.parse(await Deno.readTextFile(`${env.DATA_DIR}/stack.json`));
  const stop = (signal) => (child.kill(signal), child.status);
  return {
    ...stack,
    printed: () => printed,
    stop,
    [Symbol.asyncDispose]: () => child[Symbol.asyncDispose](),
  };
}

const signUp = async ({ apiUrl }) =>
  await (await fetch(`${apiUrl}/auth/v1/signup`, {
    method: "POST",
    body: '{"email": "a@hazina.test", "password": "secret-1"}',
  })).json();

const myWallet = async ({ apiUrl }, { access_token }) =>
  (await (await fetch(`${apiUrl}/api/v1/wallet/my-wallet`, {
    headers: { Authorization: `Bearer ${access_token}` },
  })).json()).data;

Deno.test("dev keeps its data and keys across a kill, and stops cleanly", async () => {
  await using place = await workplace();
  await using first = await startDev(place.env);
  assert.match(first.printed(), /curl http:\/\/127\.0\.0\.1/);
  const session = await signUp(first);
  const wallet = await myWallet(first, session);
  const [role] = await withSql(
    first.dbUrl,
    (sql) => sql`select rolsuper from pg_roles where rolname = current_user`,
  );
  assert.equal(role.rolsuper, false);

  const second = await run(DEV, { env: { ...place.env, PORT: "0", DB_PORT: "0" } });
  assert.deepEqual([second.code, /already running/.test(second.output)], [1, true]);

  await first.stop("SIGKILL");
  await using again = await startDev(place.env);
  assert.deepEqual(await myWallet(again, session), wallet);
  assert.equal(again.secretKey, first.secretKey);

  assert.equal((await again.stop("SIGINT")).code, 0);
  for (const file of ["stack.json", "postgres/postmaster.pid"]) {
    assert(!existsSync(`${place.env.DATA_DIR}/${file}`), file);
  }

  const live = await run(DEV, { env: { ...place.env, ...LIVE_ENV, SANDBOX: "false" } });
  assert.deepEqual([live.code, /seeded as a sandbox/.test(live.output)], [1, true]);
});

Deno.test("a sandbox keeps its requests in a log file, and leaves its banner in view", async () => {
  await using place = await workplace();
  await using dev = await startDev(place.env);
  const response = await fetch(`${dev.apiUrl}/api/v1/wallet/balance`);
  await response.body.cancel();
  await dev.stop("SIGINT");
  const path = /Log +(.*)/.exec(dev.printed())[1];
  assert((await Deno.readTextFile(path)).includes(response.headers.get("X-Request-Id")));
  assert.doesNotMatch(dev.printed(), /"level":"info"/);
});

/** Makes `npx hazina` in this folder run the checkout's `dev`, on the Deno that runs the tests. */
async function installIn(folder) {
  const hazina = `${folder}/node_modules/.bin/hazina`;
  await Deno.mkdir(`${folder}/node_modules/.bin`, { recursive: true });
  await Deno.writeTextFile(`${folder}/package.json`, "{}");
  await Deno.writeTextFile(hazina, `#!/bin/sh\ncd "${ROOT}" && "${DEV.join('" "')}"\n`, { mode: 0o755 });
}

Deno.test(
  "killing npx stops the sandbox that it started",
  { ignore: Deno.build.os !== "linux" },
  async () => {
    await using place = await workplace();
    await installIn(place.path);
    for (const signal of ["SIGTERM", "SIGKILL"]) {
      await using dev = await startDev(place.env, ["npx", "--offline", "hazina", "dev"], place.path);
      await dev.stop(signal);
      await eventually(() => !existsSync(`${place.env.DATA_DIR}/postgres/postmaster.pid`));
    }
  },
);

Deno.test("a busy port or a bad variable gets one clear message", async () => {
  await using place = await workplace();
  using busy = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  const port = String(busy.addr.port);
  for (
    const [env, message] of [
      [{ PORT: port }, `Port ${port} is already in use. Stop what is using it, or set PORT`],
      [{ DB_PORT: port }, `Port ${port} is already in use. Stop what is using it, or set DB_PORT`],
      [{ PORT: "eighty" }, "PORT: must be a port number"],
      [{ SANDBOX: "false" }, "SELCOM_API_KEY is not set"],
    ]
  ) {
    const { code, output } = await run(DEV, { env: { ...place.env, ...env } });
    assert.equal(code, 1);
    assert(output.includes(message) && !output.includes("    at "), output);
  }
});

Deno.test("the demo runs by itself, and ends at 38,000", async () => {
  const { code, output } = await run([Deno.execPath(), "task", "demo"]);
  assert.equal(code, 0, output);
  assert.match(output, /Balance: 38,000 TZS/);
});
