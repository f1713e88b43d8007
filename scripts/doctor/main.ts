/** `deno task doctor` checks the deployment at DATABASE_URL or, without it, the local stack. */
import postgres from "postgres";
import { z } from "zod";
import { describeError } from "../../functions/_shared/log.ts";
import { DEFAULT_DATA_DIR } from "../../supabase/local/data-dir.ts";
import { examine } from "./checks.ts";

async function databaseUrl(): Promise<string> {
  const given = Deno.env.get("DATABASE_URL")?.trim();
  if (given) return given;
  const stack = await Deno.readTextFile(`${Deno.env.get("DATA_DIR")?.trim() || DEFAULT_DATA_DIR}/stack.json`)
    .catch(
      () => {
        throw new Error(
          "Set DATABASE_URL to the project's connection string, or start the local stack first.",
        );
      },
    );
  return z.object({ dbUrl: z.string() }).parse(JSON.parse(stack)).dbUrl;
}

try {
  const sql = postgres(await databaseUrl(), { max: 1, prepare: false, connect_timeout: 10 });
  await sql`select`.catch((error) => {
    throw new Error(`The database does not answer. Check DATABASE_URL. (${describeError(error)})`);
  });
  const results = await examine(sql);
  for (const { subject, state, remedy } of results) {
    console.log(`${remedy ? "FAIL" : "ok  "}  ${subject}: ${state}`);
    if (remedy) console.log(remedy.replace(/^/gm, "      "));
  }
  Deno.exit(results.some(({ remedy }) => remedy) ? 1 : 0);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exit(1);
}
