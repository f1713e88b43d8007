/** Ways of putting load on something, and of summing up what came back. */
import { existsSync } from "node:fs";
import { openSql } from "../../supabase/local/schema.ts";
import { assert, atOnce, sleep } from "../support/assert.ts";
import { run } from "../support/process.ts";

export const CONNECTIONS = 16;
const ROUNDS = 3;

export const PGBENCH = [...Deno.env.get("PATH").split(":"), "/usr/lib/postgresql/15/bin"]
  .map((folder) => `${folder}/pgbench`).findLast((path) => existsSync(path));

function percentile(values, fraction = 0.5) {
  return values.toSorted((a, b) => a - b)[Math.floor((values.length - 1) * fraction)];
}

function summarize(latenciesMs, seconds) {
  return {
    count: latenciesMs.length,
    rate: latenciesMs.length / seconds,
    p50: percentile(latenciesMs),
    p99: percentile(latenciesMs, 0.99),
  };
}

/** Keeps every connection busy for a while. `act` is given the connection's number. */
async function keepBusy(seconds, act) {
  const latencies = [];
  const began = performance.now();
  await atOnce(CONNECTIONS, async (connection) => {
    for (let start = began; start < began + seconds * 1000; start = performance.now()) {
      await act(connection);
      latencies.push(performance.now() - start);
    }
  });
  return summarize(latencies, (performance.now() - began) / 1000);
}

/** One statement per transaction. `:wallet` in it is a random number from 1 to `wallets`. */
export async function loadSql(dbUrl, statement, wallets, seconds) {
  if (!PGBENCH) {
    const sql = openSql(dbUrl, CONNECTIONS);
    const text = statement.replaceAll(":wallet", "$1::bigint");
    const values = () => text.includes("$1") ? [1 + Math.floor(Math.random() * wallets)] : [];
    return await keepBusy(seconds, () => sql.unsafe(text, values(), { prepare: true, simple: false }))
      .finally(
        () => sql.end(),
      );
  }

  const cwd = await Deno.makeTempDir();
  await Deno.writeTextFile(`${cwd}/script.sql`, `\\set wallet random(1, ${wallets})\n${statement};`);
  const { code, output } = await run([
    PGBENCH,
    "-n",
    "-M",
    "prepared",
    "-c",
    `${CONNECTIONS}`,
    "-T",
    `${seconds}`,
    "-l",
    "-f",
    "script.sql",
    dbUrl,
  ], { cwd });
  assert.equal(code, 0, output);
  const log = [...Deno.readDirSync(cwd)].find(({ name }) => name.startsWith("pgbench_log"));
  const latencies = (await Deno.readTextFile(`${cwd}/${log.name}`)).trim().split("\n").map((line) =>
    line.split(" ")[2] / 1000
  );
  await Deno.remove(cwd, { recursive: true });
  return { ...summarize(latencies, seconds), rate: Number(/tps = ([\d.]+)/.exec(output)[1]) };
}

export function httpRequest(method, path, token, body = "") {
  const head = `${method} ${path} HTTP/1.1\r\nHost: 127.0.0.1\r\nAuthorization: Bearer ${token}\r\n`;
  return new TextEncoder().encode(`${head}${body && `Content-Length: ${body.length}\r\n`}\r\n${body}`);
}

/** Speaks HTTP over bare sockets: `fetch` would cost more than the route, on the cores that the route needs. */
export async function loadHttp(port, nextRequest, seconds) {
  const sockets = await atOnce(CONNECTIONS, () => Deno.connect({ hostname: "127.0.0.1", port }));
  const buffers = sockets.map(() => new Uint8Array(65_536));
  const decoder = new TextDecoder("latin1");
  return await keepBusy(seconds, async (connection) => {
    const [socket, buffer] = [sockets[connection], buffers[connection]];
    await socket.write(nextRequest());
    let reply = "";
    for (let length = Infinity; reply.length < length;) {
      const read = await socket.read(buffer);
      assert(read, "The server hung up");
      reply += decoder.decode(buffer.subarray(0, read));
      const bodyStart = reply.indexOf("\r\n\r\n") + 4;
      const declared = /content-length: (\d+)/i.exec(reply)?.[1];
      if (bodyStart > 4 && declared) length = bodyStart + Number(declared);
      // A file is sent in chunks, and the last is empty.
      else if (reply.endsWith("\r\n0\r\n\r\n")) break;
    }
    assert(reply.startsWith("HTTP/1.1 200"), reply);
  }).finally(() => sockets.forEach((socket) => socket.close()));
}

/**
 * Runs a case and its baseline alternately, so that a slow spell of the machine affects both. The first round
 * only warms up. Gives the median of each figure.
 */
export async function sideBySide(subject, baseline, rounds = ROUNDS) {
  const results = [];
  for (let round = 0; round <= rounds; round++) {
    results.push({ baseline: await baseline(), subject: await subject() });
  }
  const medians = (side) =>
    Object.fromEntries(
      Object.keys(results[0][side]).map((figure) => [
        figure,
        percentile(results.slice(1).map((result) => result[side][figure])),
      ]),
    );
  return { subject: medians("subject"), baseline: medians("baseline") };
}

export async function timed(act) {
  const began = performance.now();
  await act();
  return { ms: performance.now() - began };
}

/** The fields of /proc/PID/stat that follow the name. CPU times are in hundredths of a second. */
const statOf = (pid) =>
  Deno.readTextFile(`/proc/${pid}/stat`).then(
    (text) => text.split(") ").at(-1).split(" ").map(Number),
    () => [],
  );

/** Adds to a load's figures `postgresUs`, the CPU that all of Postgres's processes used for each request. Linux only. */
export function withPostgresCpu({ sql }, load) {
  if (Deno.build.os !== "linux") return load;
  async function cpuUs() {
    const backends = (await sql`select pid from pg_stat_activity`).map(({ pid }) => pid);
    const [, postmaster] = await statOf((await sql`select pg_backend_pid() as pid`)[0].pid);
    // A process's own user and system time, then those of its ended children, which are the postmaster's past backends.
    const ticks = await Promise.all(
      [postmaster, ...backends].map(async (pid) => (await statOf(pid)).slice(11, 15)),
    );
    return ticks.flat().reduce((sum, each) => sum + each, 0) * 10_000;
  }
  return async () => {
    const [before, result] = [await cpuUs(), await load()];
    await sleep(200);
    return { ...result, postgresUs: (await cpuUs() - before) / result.count };
  };
}

/** A process's CPU time and peak memory. Linux only. */
export async function usageOf({ child: { pid } }) {
  const ticks = (await statOf(pid)).slice(11, 13);
  const status = await Deno.readTextFile(`/proc/${pid}/status`);
  const megabytes = (name) => new RegExp(`${name}:\\s+(\\d+)`).exec(status)[1] / 1024;
  return {
    cpuMs: (ticks[0] + ticks[1]) * 10,
    peakMb: megabytes("VmHWM"),
  };
}
