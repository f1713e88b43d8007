/** What differs between two databases' tables, functions, triggers, policies and grants. */
import { tmpdir } from "node:os";
import { Problem } from "../../supabase/local/problem.ts";
import { SUPABASE_CLI } from "../supabase-cli.ts";

/** The statements that turn the database at `from` into the one at `to`. The Supabase CLI works them out. */
export async function diffObjects(from: string, to: string): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command("npx", {
    args: [
      "-y",
      SUPABASE_CLI,
      "db",
      "diff",
      "--from",
      `${from}?sslmode=disable`,
      "--to",
      `${to}?sslmode=disable`,
    ],
    env: { SUPABASE_TELEMETRY_DISABLED: "1", DO_NOT_TRACK: "1", PGSSLMODE: "disable" },
    cwd: tmpdir(),
  }).output();
  const decoder = new TextDecoder();
  if (!success) {
    throw new Problem(`The Supabase CLI failed: ${decoder.decode(stderr)}${decoder.decode(stdout)}`);
  }

  return decoder.decode(stdout)
    .replace(/^SET local check_function_bodies = off;\n+/gm, "")
    .replace(/^DROP TRIGGER ("\w+") ON ("auth"\."\w+");$/gm, (_, name, table) => dropAuthTrigger(name, table))
    // An operator whose table is very large can then build the index beforehand, without a lock.
    .replace(/^CREATE (UNIQUE )?INDEX /gm, "$&IF NOT EXISTS ")
    .trim();
}

/**
 * Only Auth, which owns the table, may drop a trigger on it. So this points the trigger at a throwaway
 * function and drops that function, which drops the trigger too.
 */
function dropAuthTrigger(name: string, table: string): string {
  return `create function api.retired() returns trigger language plpgsql as 'begin return null; end';
create or replace trigger ${name} after insert on ${table} execute function api.retired();
drop function api.retired() cascade;`;
}
