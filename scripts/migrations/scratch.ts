/** A database to try scripts on. It is thrown away afterwards. */
import { rm } from "node:fs/promises";
import { PostgresError, type Sql } from "postgres";
import { embeddedPostgres } from "../../supabase/local/binaries.ts";
import { Cluster } from "../../supabase/local/postgres.ts";
import { Problem } from "../../supabase/local/problem.ts";
import { installStandIns, type Migration, openSql } from "../../supabase/local/schema.ts";

export interface Scratch extends AsyncDisposable {
  url: string;
  sql: Sql;
}

/** Each has a cluster of its own, because roles belong to the cluster. */
export async function scratchDatabase(scripts: [name: string, text: string][]): Promise<Scratch> {
  await using cleanUp = new AsyncDisposableStack();
  const dataDir = await Deno.makeTempDir({ prefix: "hazina-scratch-" });
  cleanUp.defer(() => rm(dataDir, { recursive: true }));
  const binDir = await embeddedPostgres();
  const cluster = new Cluster({ binDir, dataDir, port: 0, password: "scratch", settings: { fsync: "off" } });
  cleanUp.defer(() => cluster.stop());
  await cluster.start();
  await installStandIns(cluster);

  const sql = cleanUp.adopt(openSql(cluster.url(), 1), (sql) => sql.end());
  for (const [name, text] of scripts) await sql.unsafe(text).catch(blame(name));
  const running = cleanUp.move();
  return { url: cluster.url(), sql, [Symbol.asyncDispose]: () => running.disposeAsync() };
}

/** The baseline, then some rows of every common kind, then the other migrations. */
export async function databaseInUse([baseline, ...later]: Migration[]): Promise<Scratch> {
  const sample = await Deno.readTextFile(new URL("sample.sql", import.meta.url));
  return await scratchDatabase([
    [baseline.file, baseline.text],
    ["the sample rows", sample],
    ...later.map(({ file, text }): [string, string] => [file, text]),
  ]);
}

export function blame(script: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof PostgresError
      ? new Problem(`Postgres refused ${script}: ${error.message}`)
      : error;
  };
}
