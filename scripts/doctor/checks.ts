/** The doctor's checks, in order. They only read. */
import type { Sql } from "postgres";
import { checkControls } from "./controls.ts";
import {
  checkAdmin,
  checkGuards,
  checkLastRuns,
  checkMigrations,
  checkMode,
  checkRealtime,
} from "./database.ts";
import { checkFunctions } from "./functions.ts";
import type { Result } from "./result.ts";

export async function examine(sql: Sql): Promise<Result[]> {
  const migrations = await checkMigrations(sql);
  if (migrations.remedy) return [migrations];
  return [
    migrations,
    await checkMode(sql),
    ...await checkGuards(sql),
    await checkLastRuns(sql),
    await checkRealtime(sql),
    await checkAdmin(sql),
    ...await checkControls(sql),
    ...await checkFunctions(sql),
  ];
}
