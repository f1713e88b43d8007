/** What the database itself can tell. */
import type { Sql } from "postgres";
import { z } from "zod";
import { SCHEMA_VERSION } from "../../functions/_shared/schema-version.ts";
import { readMigrations } from "../../supabase/local/schema.ts";
import { type Result, verdict } from "./result.ts";

const Difference = z.object({ kind: z.string(), name: z.string(), statement: z.string().nullable() });
const GUARDS = {
  trigger: "Triggers",
  key: "Unique keys",
  policy: "Policies",
  grant: "Grants",
  job: "Schedule",
};
const MOST_NAMED = 10;

export async function checkMigrations(sql: Sql): Promise<Result> {
  const subject = "Migrations";
  const listed = await sql`select version from supabase_migrations.schema_migrations`.catch(() => []);
  const [{ version }] = await sql`select api.schema_version() as version`.catch(() => [{ version: 0 }]);
  const reached = Number(version);
  const unlisted = (await readMigrations())
    .filter(({ version }) => !listed.some((row) => Number(row.version) === version));
  const forgotten = unlisted.filter(({ version }) => version <= reached).map(({ version }) => version);

  if (forgotten.length > 0) {
    return {
      subject,
      state: `applied, but not in the CLI's list, as after a restore: ${forgotten.join(", ")}`,
      remedy: `Run \`supabase migration repair --remote --status applied ${forgotten.join(" ")}\`.`,
    };
  }
  if (reached < SCHEMA_VERSION) {
    return {
      subject,
      state: `not applied: ${unlisted.map(({ file }) => file).join(", ") || SCHEMA_VERSION}`,
      remedy: "Run `supabase db push --remote`. Until then, functions of this version answer 503.",
    };
  }
  return verdict(
    subject,
    reached > SCHEMA_VERSION && `the database has ${reached}, which is newer than this copy of Hazina`,
    "all applied",
    "Run the doctor of the version that is deployed.",
  );
}

export async function checkMode(sql: Sql): Promise<Result> {
  const [{ sandbox }] = await sql`select settings.is_sandbox() as sandbox`;
  return { subject: "Mode", state: sandbox ? "sandbox: no real money can move" : "live" };
}

export async function checkGuards(sql: Sql): Promise<Result[]> {
  const differences = Difference.array().parse(await sql`select * from lockdown.differences()`);
  return Object.entries(GUARDS).map(([kind, subject]) => {
    const lost = differences.filter((guard) => guard.kind === kind && guard.statement !== null);
    const added = differences.filter((guard) => guard.kind === kind && guard.statement === null);
    const state = [named("missing, off or changed", lost), named("added", added)].filter(Boolean).join("; ");
    const remedy = [
      ...added.length > 0 ? ["Remove what was added."] : [],
      ...lost.length > 0 ? ["Run these:"] : [],
      ...lost.flatMap(repair).map((statement) => `  ${statement};`),
    ];
    return verdict(subject, state, "as the migrations made them", remedy.join("\n"));
  });
}

/** Statements that put a guard back, whether it is missing, off or changed. Replacing a trigger turns it on. */
function repair({ kind, name, statement }: z.output<typeof Difference>): (string | null)[] {
  if (statement?.startsWith("CREATE TRIGGER")) return [statement.replace("CREATE", "CREATE OR REPLACE")];
  if (statement?.startsWith("create policy")) return [`drop policy if exists ${name}`, statement];
  if (kind === "job") {
    return [`select cron.unschedule(jobname) from cron.job where jobname = '${name}'`, statement];
  }
  return [statement];
}

function named(how: string, guards: { name: string }[]): string {
  const names = guards.slice(0, MOST_NAMED).map(({ name }) => name).join(", ");
  const others = guards.length > MOST_NAMED ? ` and ${guards.length - MOST_NAMED} more` : "";
  return names && `${how}: ${names}${others}`;
}

export async function checkLastRuns(sql: Sql): Promise<Result> {
  const [failure] = await sql`
    select jobname, return_message from cron.job j, lateral (
      select * from cron.job_run_details where jobid = j.jobid order by runid desc limit 1) last
    where status = 'failed' and jobname like 'hazina-%'`;
  return verdict(
    "Last runs",
    failure && `${failure.jobname} failed: ${failure.return_message}`,
    "none failed",
    "Mend what the message names. The job runs again by itself.",
  );
}

export async function checkAdmin(sql: Sql): Promise<Result> {
  const admins = await sql`select from auth.users where raw_app_meta_data -> 'roles' ? 'SUPER_ADMIN'`;
  return verdict(
    "Super admins",
    admins.length === 0 && "there is none",
    String(admins.length),
    'See "The first admin" in docs/deploying.md.',
  );
}

const TOPIC_POLICY =
  `create policy "Users hear their own Hazina topic" on realtime.messages for select to authenticated
  using (extension = 'broadcast' and topic = 'hazina:' || (select auth.uid()));`;

/**
 * Checks Realtime's policy. Apps can still poll without it, so its absence is a warning and not a failure.
 */
export async function checkRealtime(sql: Sql): Promise<Result> {
  const policies =
    await sql`select from pg_policies where schemaname = 'realtime' and policyname like '%Hazina topic'`;
  return policies.length > 0 ? { subject: "Live status", state: "on" } : {
    subject: "Live status",
    state: "off, since Realtime had not been used when the migrations ran",
    advice: `Open Realtime once in the dashboard, and then run this:\n${TOPIC_POLICY}`,
  };
}
