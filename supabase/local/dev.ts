/** `deno task dev` */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { z } from "zod";
import { trimmed } from "../../functions/_shared/config.ts";
import { createLog, type Log } from "../../functions/_shared/log.ts";
import { DEFAULT_DATA_DIR } from "./data-dir.ts";
import { onLauncherEnd } from "./launcher.ts";
import { Problem } from "./problem.ts";
import { type Stack, startStack } from "./stack.ts";

const port = z.coerce.number("must be a port number").pipe(z.int("must be a port number").min(0).max(65535));

const Variables = z.object({
  PORT: port.default(54321),
  DB_PORT: port.default(54322),
  DATA_DIR: z.string().default(DEFAULT_DATA_DIR),
  SANDBOX: z.stringbool({ error: "must be true or false" }).default(true),
});

const LOG_FILE = "functions.log";

/** A sandbox prints only warnings and errors, and keeps every line in a file. */
function sandboxLog(path: string): Log {
  const print = createLog();
  const keep = createLog((line) => {
    try {
      writeFileSync(path, `${line}\n`, { flag: "a" });
    } catch {
      // A full disk or a removed folder must not fail the request.
      console.log(line);
    }
  });
  return (level, event, fields) => {
    keep(level, event, fields);
    if (level !== "info") print(level, event, fields);
  };
}

function welcome({ apiUrl, dataDir }: Stack, sandbox: boolean): string {
  const mode = sandbox ? "as a sandbox" : "LIVE, against the gateways that you configured";
  const heading = `
Hazina is running ${mode}. Ctrl-C stops it.

  Console    ${apiUrl}/console/
  Reference  ${apiUrl}/reference/
  API        ${apiUrl}/api/v1
  Keys       ${dataDir}/stack.json
`;
  return !sandbox ? heading : `${heading}  Log        ${dataDir}/${LOG_FILE}

Open the console to click through a top-up and a withdrawal. Or sign in by phone, and read your balance:

  curl ${apiUrl}/auth/v1/otp -d '{"phone":"255712345678"}'
  curl ${apiUrl}/functions/v1/sandbox/phones/255712345678
  curl ${apiUrl}/auth/v1/verify -d '{"phone":"255712345678","type":"sms","token":"CODE"}'
  curl ${apiUrl}/api/v1/wallet/balance -H 'Authorization: Bearer ACCESS_TOKEN'
`;
}

async function main(): Promise<void> {
  const stopRequested = new Promise<void>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) Deno.addSignalListener(signal, resolve);
    if (Deno.args.includes("--end-with-launcher")) onLauncherEnd(resolve);
  });

  const env = trimmed(Deno.env.toObject());
  const { data, error } = Variables.safeParse(env);
  if (error) {
    throw new Problem(error.issues.map(({ path, message }) => `${path.join()}: ${message}`).join("\n"));
  }

  const { PORT, DB_PORT, DATA_DIR, SANDBOX } = data;
  await using stack = await startStack({
    port: PORT,
    dbPort: DB_PORT,
    dataDir: DATA_DIR,
    sandbox: SANDBOX,
    env,
    log: SANDBOX ? sandboxLog(join(DATA_DIR, LOG_FILE)) : createLog(),
  });
  console.log(welcome(stack, SANDBOX));
  await stopRequested;
}

try {
  await main();
  Deno.exit(0);
} catch (error) {
  console.error(error instanceof Problem ? error.message : error);
  Deno.exit(1);
}
