/** Brings a cluster to where Supabase would have it: its own schemas, then our migrations, then the seed. */
import { readdir } from "node:fs/promises";
import postgres, { type Sql } from "postgres";
import { type Cluster, SUPERUSER } from "./postgres.ts";
import { Problem } from "./problem.ts";

const STAND_INS = ["roles", "auth", "vault", "net", "realtime", "cron"];

function read(path: string): Promise<string> {
  return Deno.readTextFile(new URL(path, import.meta.url));
}

export function openSql(url: string, max = 4): Sql {
  return postgres(url, { max, onnotice: () => {}, backoff: () => 0.1 });
}

export async function withSql<Result>(url: string, work: (sql: Sql) => Promise<Result>): Promise<Result> {
  const sql = openSql(url, 1);
  return await work(sql).finally(() => sql.end());
}

/**
 * Runs at every start, which is how an older DATA_DIR gains what is new. So every statement in stand-ins/ must
 * be safe to repeat, and a new column needs an `add column if not exists` of its own.
 */
export async function installStandIns(cluster: Cluster, names = STAND_INS): Promise<void> {
  const password = new URL(cluster.url()).password;
  await withSql(cluster.url(SUPERUSER), (sql) =>
    sql.begin(async (sql) => {
      for (const name of names) await sql.unsafe(await read(`stand-ins/${name}.sql`));
      for (const role of ["postgres", "supabase_auth_admin"]) {
        await sql.unsafe(`alter role ${role} password '${password}'`);
      }
    }));
}

export interface Migration {
  version: number;
  name: string;
  file: string;
  text: string;
}

/** Oldest first. */
export async function readMigrations(): Promise<Migration[]> {
  const files = (await readdir(new URL("../migrations", import.meta.url))).sort();
  const named = files.map((file) => /^(\d+)_(.+)\.sql$/.exec(file)).filter((match) => match !== null);
  return await Promise.all(named.map(async ([file, version, name]) => {
    return { version: Number(version), name, file, text: await read(`../migrations/${file}`) };
  }));
}

/** Each file is one transaction, recorded where the Supabase CLI records it. */
export async function migrate(sql: Sql, migrations?: Migration[]): Promise<void> {
  await sql.unsafe(`
    create schema if not exists supabase_migrations;
    create table if not exists supabase_migrations.schema_migrations (
      version text primary key, statements text[], name text)`);

  for (const { version, name, file, text } of migrations ?? await readMigrations()) {
    const [applied] =
      await sql`select statements from supabase_migrations.schema_migrations where version = ${
        String(version)
      }`;
    if (!applied) {
      await sql.begin(async (sql) => {
        await sql.unsafe(text);
        await sql`insert into supabase_migrations.schema_migrations values (${String(version)}, ${[
          text,
        ]}, ${name})`;
      });
    } else if (applied.statements[0] !== text) {
      throw new Problem(
        `${file} has changed since it was applied here. Use a new DATA_DIR, or remove this one.`,
      );
    }
  }
}

export async function setMode(sql: Sql, sandbox: boolean): Promise<void> {
  if (sandbox) {
    await sql.unsafe(await read("../seed.sql")).catch((error) => {
      throw new Problem(`${error.message}. Set SANDBOX=false, or use another DATA_DIR.`);
    });
  } else if ((await sql`select from settings.sandbox`).length > 0) {
    throw new Problem("SANDBOX=false refuses a database that was seeded as a sandbox. Use another DATA_DIR.");
  }
}

export async function storeInVault(sql: Sql, name: string, secret: string): Promise<void> {
  const updated =
    await sql`select vault.update_secret(id, ${secret}) from vault.secrets where name = ${name}`;
  if (updated.length === 0) await sql`select vault.create_secret(${secret}, ${name})`;
}
