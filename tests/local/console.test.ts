/** `deno task console`, against the local stack. A script named npx stands in for the Supabase CLI. */
import { readdirSync } from "node:fs";
import { UnsecuredJWT } from "jose";
import { claimPort } from "../../supabase/local/ports.ts";
import { startStack } from "../../supabase/local/stack.ts";
import { LIVE_ENV, useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { CONSOLE, NO_PROJECT, serveConsole } from "../support/console.ts";
import { temporaryFolder } from "../support/folder.ts";
import { run, succeed } from "../support/process.ts";

const app = useApp();

/** `script` is what the CLI does when it is asked for its status. */
async function mockCli(script) {
  const folder = await temporaryFolder();
  await Deno.writeTextFile(
    `${folder.path}/npx`,
    `#!/bin/sh\n[ "$*" = "-y supabase@3.5.0 status -o json" ] || exit 2\n${script}\n`,
    { mode: 0o755 },
  );
  return { ...folder, env: { PATH: `${folder.path}:${Deno.env.get("PATH")}` } };
}

const reporting = (status) => `echo 'Stopped services: [storage]' >&2; echo '${JSON.stringify(status)}'`;
const NOT_RUNNING = "echo 'No such container' >&2; exit 1";

async function assertRefused(args, env, message) {
  const { code, output } = await run([...CONSOLE, ...args], { env: { ...NO_PROJECT, ...env } });
  assert.equal(code, 1, output);
  assert.match(output, message);
  assert.doesNotMatch(output, /^ {4}at |sb_secret_/m);
}

Deno.test("given a folder, it writes the console's files there", async () => {
  await using folder = await temporaryFolder();
  assert.match(await succeed([...CONSOLE, `${folder.path}/my site`]), /config\.json/);
  assert.deepEqual(readdirSync(`${folder.path}/my site`).sort(), ["index.html", "main.js", "style.css"]);
});

Deno.test("--serve finds the project, warms up its hook, and serves a sandbox's console on loopback", async () => {
  const { publishableKey, secretKey } = app.stack.secrets;
  await using cli = await mockCli(
    reporting({ API_URL: app.apiUrl, PUBLISHABLE_KEY: publishableKey, SECRET_KEY: secretKey }),
  );
  await using served = await serveConsole([], cli.env);

  assert.match(served.url, /^http:\/\/127\.0\.0\.1:/);
  assert.deepEqual(await served.config(), { supabaseUrl: app.apiUrl, publishableKey, sandbox: true });
  assert.match(await (await fetch(new URL("/", served.url))).text(), /<title>Hazina console/);
  assert(app.logs.some((line) => line.includes("/api/auth/send-sms")));
  assert.deepEqual(app.gateway.calls, []);
  // The local stack is on another port than the one in config.toml.
  assert.match(served.printed, /Phone sign-in will fail: the API is on port \d+, but Auth's SMS hook calls/);
});

Deno.test("flags come before variables, and with an address and a key the CLI is not needed", async () => {
  await using cli = await mockCli(NOT_RUNNING);
  await using served = await serveConsole(["--key", "from-flag"], {
    ...cli.env,
    SUPABASE_URL: `${app.apiUrl}/`,
    SUPABASE_PUBLISHABLE_KEY: "from-variable",
  });
  assert.deepEqual(await served.config(), {
    supabaseUrl: app.apiUrl,
    publishableKey: "from-flag",
    sandbox: true,
  });
});

Deno.test("it waits for functions that are still starting", async () => {
  const { routes } = app.stack;
  const { api, sandbox } = routes;
  for (const [name, handler] of Object.entries({ api, sandbox })) {
    routes[name] = () => (routes[name] = handler, Response.json({ code: "BOOT_ERROR" }, { status: 503 }));
  }
  await using served = await serveConsole(["--url", app.apiUrl, "--key", "key"]);
  assert.deepEqual([routes.api, routes.sandbox, (await served.config()).sandbox], [api, sandbox, true]);
});

Deno.test("a live project gets a console with no sandbox, and is called live", async () => {
  await using live = await startStack({ schedule: false, sandbox: false, env: LIVE_ENV });
  await using served = await serveConsole(["--url", live.apiUrl, "--key", "key"]);
  assert.equal((await served.config()).sandbox, false);
  assert.match(served.printed, /LIVE/);
});

Deno.test("no running project gets one clear message", async () => {
  const serve = ["--serve", "--port", "0"];
  for (
    const [script, message] of [
      [NOT_RUNNING, /No running project was found. Start one with .*No such container/s],
      [reporting({ SECRET_KEY: "sb_secret_1" }), /gave no API_URL and PUBLISHABLE_KEY/],
      ["echo Hello", /gave no API_URL and PUBLISHABLE_KEY/],
    ]
  ) {
    await using cli = await mockCli(script);
    await assertRefused(serve, cli.env, message);
  }

  const at = (port) => [...serve, "--key", "key", "--url", `http://127.0.0.1:${port}`];
  const port = claimPort(0);
  await assertRefused(
    at(port),
    {},
    /Nothing answers at http:\/\/127\.0\.0\.1:\d+\. Is the project running\?/,
  );
  await using _anotherProject = Deno.serve(
    { hostname: "127.0.0.1", port, onListen() {} },
    () => Response.json({ message: "Function not found" }, { status: 404 }),
  );
  await assertRefused(at(port), {}, /not working there.* answered 404: Function not found/);
});

Deno.test("bad input gets one clear message", async () => {
  await using cli = await mockCli(NOT_RUNNING);
  const busyPort = new URL(app.apiUrl).port;
  for (
    const [args, message] of [
      [["--sreve"], /Unknown option '--sreve'.*Usage:/s],
      [["--port", "80"], /--port goes with --serve/],
      [["one", "two"], /one folder at most/],
      [[`${cli.path}/npx/site`], /cannot be made/],
      [["--serve", "dist"], /takes no folder/],
      [["--serve", "--url", "localhost:54321"], /must be an http or https address/],
      [["--serve", "--key", app.stack.secrets.secretKey], /never a secret one/],
      [["--serve", "--key", new UnsecuredJWT({ role: "service_role" }).encode()], /never a secret one/],
      [["--serve", "--port", "eighty"], /--port must be a number/],
      [["--serve", "--port", "70000"], /--port must be a number/],
      [["--serve", "--port", busyPort], /already in use. Stop what is using it, or set --port/],
    ]
  ) await assertRefused(args, cli.env, message);
});
