/** A Postgres cluster that lives in a folder and never outlives this process. */
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import postgres from "postgres";
import { claimPort, LOOPBACK } from "./ports.ts";
import { Problem } from "./problem.ts";

export const SUPERUSER = "supabase_admin";

const NOBODY = 65534;
const isRoot = Deno.uid() === 0;

/**
 * Postgres refuses to run as root. As `nobody` it may have no right to the folders above its data, so it is
 * started inside that folder and told to find it there.
 */
const DROP_ROOT = isRoot ? ["setpriv", `--reuid=${NOBODY}`, `--regid=${NOBODY}`, "--clear-groups"] : [];
const DATA_PATH = isRoot ? "/proc/self/cwd" : ".";

/**
 * A shell script that runs Postgres, and sends it the signal named on stdin, or INT when stdin closes. Stdin
 * closes when this process ends, even by a kill, so Postgres never outlives it.
 */
const WATCHDOG = `
  trap '' INT TERM HUP; exec 3<&0
  "$@" >>../postgres.log 2>&1 & server=$!
  (read -r signal <&3; kill -"\${signal:-INT}" $server) & watcher=$!
  wait $server; kill -KILL $watcher`;

export interface ClusterOptions {
  binDir: string;
  dataDir: string;
  /** 0 for any. */
  port: number;
  password: string;
  settings?: Record<string, string>;
}

export class Cluster {
  readonly #folder: string;
  #port: number;
  #server?: Deno.ChildProcess;

  constructor(private readonly options: ClusterOptions) {
    this.#folder = join(options.dataDir, "postgres");
    this.#port = options.port;
  }

  url(role = "postgres", database = "postgres"): string {
    return `postgresql://${role}:${this.options.password}@${LOOPBACK}:${this.#port}/${database}`;
  }

  async start(): Promise<void> {
    if (!existsSync(this.#folder)) await this.#initialize();
    await this.#outwaitPreviousServer();
    this.#port = claimPort(this.#port, "DB_PORT");

    // After a kill, the old server's backends hold its shared memory for a moment, and the new one gives up.
    for (let attempt = 0; attempt < 20; attempt++) {
      if (await this.#launch()) return;
      await sleep(200);
    }
    throw new Problem(`Postgres did not start. See ${join(this.options.dataDir, "postgres.log")}.`);
  }

  /** INT is a clean shutdown. KILL is a crash. */
  async stop(signal: "INT" | "KILL" = "INT"): Promise<void> {
    const server = this.#server;
    if (!server) return;
    this.#server = undefined;
    await new Blob([`${signal}\n`]).stream().pipeTo(server.stdin).catch(() => {});
    await server.status;
  }

  /** Made under another name first, so that a kill cannot leave half a cluster. */
  async #initialize(): Promise<void> {
    const draft = await Deno.makeTempDir({ dir: this.options.dataDir, prefix: "postgres-" });
    const passwordFile = await Deno.makeTempFile({ dir: "/tmp" });
    await Deno.writeTextFile(passwordFile, this.options.password);
    if (isRoot) await Promise.all([draft, passwordFile].map((path) => Deno.chown(path, NOBODY, NOBODY)));

    const [program, ...args] = [...DROP_ROOT, join(this.options.binDir, "initdb"), "-D", DATA_PATH];
    args.push(
      "-U",
      SUPERUSER,
      "--pwfile",
      passwordFile,
      "-A",
      "scram-sha-256",
      "-E",
      "UTF8",
      "--locale=C",
      "--no-sync",
    );
    const { success, stderr } = await new Deno.Command(program, { args, cwd: draft }).output();
    await rm(passwordFile);
    if (!success) throw new Problem(`initdb failed: ${new TextDecoder().decode(stderr)}`);
    await Deno.rename(draft, this.#folder);
  }

  /** After a kill, the last run's server is either still shutting down or has left its lock behind. */
  async #outwaitPreviousServer(): Promise<void> {
    const lock = join(this.#folder, "postmaster.pid");
    for (let waitedMs = 0; waitedMs < 20_000; waitedMs += 50) {
      const pid = parseInt(await Deno.readTextFile(lock).catch(() => ""));
      if (!pid || !await isPostgres(pid)) return await rm(lock, { force: true });
      await sleep(50);
    }
    throw new Problem(`A Postgres server is still running on ${this.#folder}.`);
  }

  async #launch(): Promise<boolean> {
    const settings = {
      port: String(this.#port),
      listen_addresses: LOOPBACK,
      unix_socket_directories: "",
      timezone: "UTC",
      ...this.options.settings,
    };
    const server = this.#server = new Deno.Command("sh", {
      args: [
        ...[
          "-c",
          WATCHDOG,
          "hazina-watchdog",
          ...DROP_ROOT,
          join(this.options.binDir, "postgres"),
          "-D",
          DATA_PATH,
        ],
        ...Object.entries(settings).map(([name, value]) => `--${name}=${value}`),
      ],
      cwd: this.#folder,
      stdin: "piped",
      stdout: "null",
      stderr: "null",
    }).spawn();

    let exited = false;
    server.status.then(() => exited = true);
    for (let waitedMs = 0; waitedMs < 120_000 && !exited; waitedMs += 25) {
      await sleep(25);
      if (await answers(this.url(SUPERUSER))) return true;
    }
    await this.stop();
    return false;
  }
}

async function answers(url: string): Promise<boolean> {
  const sql = postgres(url, { max: 1, connect_timeout: 1, fetch_types: false });
  return await sql`select`.then(() => true, () => false).finally(() => sql.end({ timeout: 0 }));
}

/** False if the process is gone or is a zombie, or if another program now has its id. */
async function isPostgres(pid: number): Promise<boolean> {
  const commandLine = Deno.build.os === "linux"
    ? await Deno.readFile(`/proc/${pid}/cmdline`).catch(() => new Uint8Array())
    : (await new Deno.Command("ps", { args: ["-o", "command=", "-p", String(pid)] }).output()).stdout;
  return new TextDecoder().decode(commandLine).includes("bin/postgres");
}
