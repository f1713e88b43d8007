import postgres, { type Sql } from "postgres";
import { z } from "zod";
import { describeError } from "../functions/_shared/log.ts";
import { DEFAULT_DATA_DIR } from "../supabase/local/data-dir.ts";

async function databaseUrl(): Promise<string> {
  const given = Deno.env.get("DATABASE_URL")?.trim();
  if (given) return given;
  const dataDir = Deno.env.get("DATA_DIR")?.trim() || DEFAULT_DATA_DIR;
  const stack = await Deno.readTextFile(`${dataDir}/stack.json`).catch(() => {
    throw new Error("Set DATABASE_URL to the project's connection string, or start the local stack first.");
  });
  return z.object({ dbUrl: z.string() }).parse(JSON.parse(stack)).dbUrl;
}

/** The database at DATABASE_URL or, without it, the local stack's. */
export async function connectToDeployment(): Promise<Sql> {
  const sql = postgres(await databaseUrl(), { max: 1, prepare: false, connect_timeout: 10 });
  await sql`select`.catch((error) => {
    throw new Error(`The database does not answer. Check DATABASE_URL. (${describeError(error)})`);
  });
  return sql;
}
