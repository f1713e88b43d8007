#!/usr/bin/env node
// `npx hazina COMMAND` runs the project's own scripts, on the Deno that is installed with this package.
import { spawn } from "node:child_process";
import { createRequire } from "node:module";
import process from "node:process";
import { fileURLToPath } from "node:url";

const SCRIPTS = new Map([
  ["dev", "supabase/local/dev.ts"],
  ["demo", "scripts/demo/main.ts"],
  ["doctor", "scripts/doctor/main.ts"],
  ["verify", "scripts/verify/main.ts"],
]);

const USAGE = `Usage: hazina COMMAND

  dev     Run a sandbox until it is stopped. It reads PORT, DB_PORT and DATA_DIR.
  demo    Take a few customers through a sandbox of their own.
  doctor  Check the deployment at DATABASE_URL, or the sandbox in DATA_DIR.
  verify  Work out that ledger's seal again. It takes a seal that was kept elsewhere.`;

/** @param {string} path */
const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/**
 * The path of the Deno binary. It comes from this machine's own package, and not through the package `deno`,
 * whose install script makes npm print a warning and whose wrapper does not pass signals on.
 */
function findDeno() {
  const { platform, arch } = process;
  const name = `@deno/${platform}-${arch}${platform === "linux" ? "-glibc" : ""}`;
  try {
    return createRequire(import.meta.url).resolve(`${name}/${platform === "win32" ? "deno.exe" : "deno"}`);
  } catch {
    console.error(
      `This command needs the optional package ${name}. Install it with: npm install --include=optional`,
    );
    process.exit(1);
  }
}

const [command = "", ...rest] = process.argv.slice(2);
const script = SCRIPTS.get(command);
if (!script) {
  const wasAsked = ["help", "--help", "-h"].includes(command);
  console[wasAsked ? "log" : "error"](USAGE);
  process.exit(wasAsked ? 0 : 1);
}

const child = spawn(findDeno(), [
  "run",
  "-A",
  "--quiet",
  "--config",
  inPackage("deno.json"),
  inPackage(script),
  "--end-with-launcher",
  ...rest,
], { stdio: "inherit" });
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill("SIGTERM"));
child.on("exit", (code) => process.exit(code ?? 1));
