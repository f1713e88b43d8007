/** The doctor's checks. They only read, and the gateways are tried by the deployed `jobs` function itself. */
import { readdir } from "node:fs/promises";
import type { Sql } from "postgres";
import { z } from "zod";
import { formatShillings } from "../functions/_shared/money.ts";

export interface Result {
  subject: string;
  state: string;
  /** Present only if something is wrong. */
  remedy?: string;
}

const MIGRATIONS = new URL("../supabase/migrations/", import.meta.url);

const Diagnosis = z.object({
  checkoutProblem: z.string().nullable(),
  payoutProblem: z.string().nullable(),
  float: z.coerce.number(),
  smsCredit: z.number().nullable(),
});

const HEALTH_REMEDIES: Record<string, string | undefined> = {
  SCHEDULE_STOPPED:
    "pg_cron is not running its jobs. If they are all there and none failed, restart the database.",
  JOBS_OVERDUE:
    "If Secrets passes, pg_net is not sending: run `select net.worker_restart()`. Otherwise mend that first.",
  NOT_CONFIGURED: "Mend what Secrets names.",
  SERVICE_UNAVAILABLE: "The function cannot reach the database. Check its DATABASE_URL secret.",
};

function verdict(subject: string, problem: string | false | null, fine: string, remedy: string): Result {
  return problem ? { subject, state: problem, remedy } : { subject, state: fine };
}

async function checkMigrations(sql: Sql, files: string[]): Promise<Result> {
  const applied = await sql`select version from supabase_migrations.schema_migrations`.catch(() => []);
  const missing = files.filter((file) => !applied.some(({ version }) => file.startsWith(`${version}_`)));
  return verdict(
    "Migrations",
    missing.length > 0 && `not applied: ${missing.join(", ")}`,
    "all applied",
    "Run `supabase db push --remote`.",
  );
}

async function checkSchedule(sql: Sql, files: string[]): Promise<Result[]> {
  const text = (await Promise.all(files.map((file) => Deno.readTextFile(new URL(file, MIGRATIONS))))).join();
  const active = (await sql`select jobname from cron.job where active`).map(({ jobname }) => jobname);
  const missing = [...text.matchAll(/cron\.schedule\('([\w-]+)'/g)].map(([, name]) => name).filter((name) =>
    !active.includes(name)
  );
  const [failure] = await sql`
    select jobname, return_message from cron.job j, lateral (
      select * from cron.job_run_details where jobid = j.jobid order by runid desc limit 1) last
    where status = 'failed' and jobname like 'hazina-%'`;
  return [
    verdict(
      "Schedule",
      missing.length > 0 && `missing or paused: ${missing.join(", ")}`,
      "every job is there",
      "Turn each on under Integrations > Cron, or run its cron.schedule from sql/*/schedule.sql.",
    ),
    verdict(
      "Last runs",
      failure && `${failure.jobname} failed: ${failure.return_message}`,
      "none failed",
      "Mend what the message names. The job runs again by itself.",
    ),
  ];
}

async function checkAdmin(sql: Sql): Promise<Result> {
  const admins = await sql`select from auth.users where raw_app_meta_data -> 'roles' ? 'SUPER_ADMIN'`;
  return verdict(
    "Super admins",
    admins.length === 0 && "there is none",
    String(admins.length),
    'See "The first admin" in docs/deploying.md.',
  );
}

async function ask(
  url: string,
  init?: RequestInit,
): Promise<{ status: number; json: unknown; message: string }> {
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(70_000) }).catch(() => undefined);
  const json: unknown = await response?.json().catch(() => undefined);
  const said = z.object({ message: z.string() }).safeParse(json).data?.message;
  return {
    status: response?.status ?? 0,
    json,
    message: said ?? `${url} gave ${response ? `HTTP ${response.status}` : "no answer"}`,
  };
}

async function checkGateways(sql: Sql, diagnosis: z.output<typeof Diagnosis>): Promise<Result[]> {
  const { checkoutProblem, payoutProblem, float, smsCredit } = diagnosis;
  const [{ level }] = await sql`select settings.number('floatWarningLevel')::float8 as level`;
  const access =
    "Check the SELCOM_ secrets. For 4032, have Selcom whitelist the address of SELCOM_PROXY_URL; for 4035, have them enable the product.";
  return [
    verdict("Selcom collections", checkoutProblem, "reachable", access),
    verdict("Selcom payouts", payoutProblem, "reachable", access),
    ...payoutProblem ? [] : [
      verdict(
        "Float",
        float < level && `only ${formatShillings(float)}`,
        formatShillings(float),
        "Pay into the float at Selcom. Top-ups do not refill it.",
      ),
    ],
    smsCredit === null
      ? {
        subject: "SMS credit",
        state: "could not be read",
        remedy: "Check SMS_PROVIDER, SMS_API_KEY and SMS_API_SECRET.",
      }
      : verdict(
        "SMS credit",
        smsCredit < 100 && `only ${smsCredit}`,
        String(smsCredit),
        "Buy credit. Without it nobody can sign in or withdraw.",
      ),
  ];
}

async function checkFunctions(sql: Sql): Promise<Result[]> {
  const { hazina_jobs_url: url, hazina_jobs_secret: secret } = Object.fromEntries(
    await sql`select name, decrypted_secret from vault.decrypted_secrets where name like 'hazina_jobs_%'`
      .values(),
  );
  const vault = verdict(
    "Vault",
    (!url || !secret) && "lacks hazina_jobs_url or hazina_jobs_secret",
    "has the jobs' address and secret",
    'See "Vault" in docs/deploying.md.',
  );
  if (vault.remedy) return [vault];

  const base = String(url).replace(/\/+$/, "");
  const [jobs, health] = await Promise.all([
    ask(`${base}/diagnosis`, { method: "POST", headers: { "X-Jobs-Secret": secret } }),
    ask(base.replace(/jobs$/, "api/v1/health")),
  ]);
  const diagnosis = Diagnosis.safeParse(jobs.json).data;
  const remedy = jobs.status === 401
    ? "Give JOBS_SECRET and Vault's hazina_jobs_secret the same value."
    : jobs.status === 503
    ? "Set what is missing with `supabase secrets set`; see docs/configuration.md."
    : "Run `supabase functions deploy jobs`, and check hazina_jobs_url in Vault.";
  return [
    vault,
    verdict("Secrets", !diagnosis && jobs.message, "the jobs function has all that it needs", remedy),
    verdict(
      "API",
      health.status !== 200 && health.message,
      "healthy",
      HEALTH_REMEDIES[z.object({ code: z.string() }).safeParse(health.json).data?.code ?? ""] ??
        "Run `supabase functions deploy api`.",
    ),
    ...diagnosis ? await checkGateways(sql, diagnosis) : [],
  ];
}

export async function examine(sql: Sql): Promise<Result[]> {
  const files = (await readdir(MIGRATIONS)).filter((file) => file.endsWith(".sql"));
  const migrations = await checkMigrations(sql, files);
  if (migrations.remedy) return [migrations];

  const [{ sandbox }] = await sql`select settings.is_sandbox() as sandbox`;
  const mode = { subject: "Mode", state: sandbox ? "sandbox: no real money can move" : "live" };
  return [
    migrations,
    mode,
    ...await checkSchedule(sql, files),
    await checkAdmin(sql),
    ...await checkFunctions(sql),
  ];
}
