/** What a migration would do to a service that is running: the locks it takes, and the tables it reads through. */
import type { ISql, Sql } from "postgres";
import { z } from "zod";
import { Problem } from "../../supabase/local/problem.ts";
import { blame } from "./scratch.ts";

interface Effects {
  /** Tables that were there before, and that nobody can write to until the migration commits. */
  locked: string[];
  /** Tables that were there before, and that it scans or rewrites. That takes longer the more rows they have. */
  scanned: string[];
}

const Activity = z.object({ id: z.number(), name: z.string(), work: z.string(), locked: z.boolean() });
const LEDGER = ["ledger.accounts", "ledger.entries", "ledger.postings"];

async function activityOf(sql: ISql): Promise<z.output<typeof Activity>[]> {
  return Activity.array().parse(
    await sql`
      select relid::integer as id, relid::regclass::text as name,
        concat_ws(' ', pg_relation_filenode(relid), seq_scan, idx_scan) as work,
        exists (
          select from pg_locks where relation = relid and pid = pg_backend_pid()
            and mode in ('ShareLock', 'ShareRowExclusiveLock', 'ExclusiveLock', 'AccessExclusiveLock')) as locked
      from pg_stat_xact_user_tables order by 2`,
  );
}

/** Applies `script` in one transaction, and watches it. It refuses one that reads through the ledger. */
export async function applyAndWatch(sql: Sql, name: string, script: string): Promise<Effects> {
  const [before, after] = await sql.begin(async (sql) => {
    const before = await activityOf(sql);
    await sql.unsafe(script).catch(blame(name));
    return [before, await activityOf(sql)];
  });
  const now = new Map(after.map((table) => [table.id, table]));
  const locked = before.filter(({ id }) => now.get(id)?.locked ?? true).map(({ name }) => name);
  const scanned = before.filter(({ id, work }) => (now.get(id)?.work ?? work) !== work).map(({ name }) =>
    name
  );

  const ledger = scanned.filter((table) => LEDGER.includes(table));
  if (ledger.length > 0) {
    throw new Problem(
      `${name} would scan or rewrite ${ledger.join(" and ")}, and stop posting meanwhile. ` +
        'Add a constraint as "not valid", and keep what is new in a table of its own that a job fills.',
    );
  }
  return { locked, scanned };
}

/** The SQL that starts every migration. It takes all the locks at once, and retries if one is busy. */
export function takeLocks(tables: string[]): string {
  const locks = [...new Set(["settings.sandbox", ...tables])].join(",\n        ");
  return `-- Every request reads settings.sandbox first, so locking it lets those under way finish and holds new ones at
-- the door. If a lock is not free within moments, everything is let go again and the requests carry on.
do $$
begin
  perform set_config('lock_timeout', '300ms', true), set_config('check_function_bodies', 'off', true);
  for _ in 1..40 loop
    begin
      lock table ${locks};
      return;
    exception when lock_not_available then
      perform pg_sleep(1);
    end;
  end loop;
  raise exception 'A long transaction, such as a backup, is in the way. Nothing has changed: try again later.';
end $$;`;
}
