/** The deployed functions. `jobs` tries the gateways itself, so that the calls take the real route. */
import type { Sql } from "postgres";
import { z } from "zod";
import { SCHEMA_VERSION } from "../../functions/_shared/schema-version.ts";
import { Diagnosis } from "../../functions/jobs/diagnose.ts";
import { checkSelcom, checkSms } from "./gateways.ts";
import { type Result, verdict } from "./result.ts";

const NO_DATABASE =
  "The function cannot reach the database. Check its DATABASE_URL secret. If that has sslmode " +
  'and the connection times out, see "The database connection" in docs/deploying.md.';
const TOO_NEW = "The deployed function is newer than the database. Push that version's migrations.";
const DEPLOY = "Run `supabase functions deploy api jobs`";

const API_REMEDIES: Record<string, string | undefined> = {
  GUARDS_CHANGED: "Mend what is named above.",
  SCHEDULE_STOPPED:
    "pg_cron is not running its jobs. If they are all there and none failed, restart the database.",
  JOBS_OVERDUE:
    "If Secrets passes, pg_net is not sending: run `select net.worker_restart()`. Otherwise mend that first.",
  NOT_CONFIGURED: "Mend what Secrets names.",
  SERVICE_UNAVAILABLE: NO_DATABASE,
  DATABASE_BEHIND: TOO_NEW,
};

interface Reply {
  status: number;
  json: unknown;
  code: string;
  message: string;
}

async function ask(url: string, init?: RequestInit): Promise<Reply> {
  const response = await fetch(url, { ...init, signal: AbortSignal.timeout(70_000) }).catch(() => undefined);
  const json: unknown = await response?.json().catch(() => undefined);
  const said = z.object({ message: z.string(), code: z.string().catch("") }).safeParse(json).data;
  const silence = { code: "", message: `${url} gave ${response ? `HTTP ${response.status}` : "no answer"}` };
  return { status: response?.status ?? 0, json, ...said ?? silence };
}

function checkJobs({ status, code, message }: Reply, diagnosis?: Diagnosis): Result {
  if (code === "SERVICE_UNAVAILABLE") return { subject: "Connection", state: message, remedy: NO_DATABASE };
  if (code === "DATABASE_BEHIND") return { subject: "Jobs", state: "waits for a migration", remedy: TOO_NEW };
  if (status === 200 && diagnosis?.schemaVersion !== SCHEMA_VERSION) {
    return {
      subject: "Jobs",
      state: "is older than the database",
      remedy: `${DEPLOY}, to finish the upgrade.`,
    };
  }
  const remedies: Record<number, string | undefined> = {
    401: "Give JOBS_SECRET and Vault's hazina_jobs_secret the same value.",
    503: "Set what is missing with `supabase secrets set`; see docs/configuration.md.",
  };
  const remedy = remedies[status] ?? `${DEPLOY}, and check hazina_jobs_url in Vault.`;
  return verdict("Secrets", !diagnosis && message, "the jobs function has all that it needs", remedy);
}

export async function checkFunctions(sql: Sql): Promise<Result[]> {
  const [stored] = await sql`
    select rtrim(jobs.from_vault('hazina_jobs_url'), '/') as url, jobs.from_vault('hazina_jobs_secret') as secret`
    .catch(() => []);
  const vault = verdict(
    "Vault",
    !stored && "lacks hazina_jobs_url or hazina_jobs_secret",
    "has the jobs' address and secret",
    'See "Vault" in docs/deploying.md.',
  );
  if (!stored) return [vault];

  const [jobs, health, [{ level }]] = await Promise.all([
    ask(`${stored.url}/diagnosis`, { method: "POST", headers: { "X-Jobs-Secret": stored.secret } }),
    ask(String(stored.url).replace(/jobs$/, "api/v1/health")),
    sql`select settings.number('floatWarningLevel')::float8 as level`,
  ]);
  const diagnosis = Diagnosis.safeParse(jobs.json).data;
  return [
    vault,
    checkJobs(jobs, diagnosis),
    verdict(
      "API",
      health.status !== 200 && health.message,
      "healthy",
      API_REMEDIES[health.code] ?? `${DEPLOY}.`,
    ),
    ...diagnosis ? [...checkSelcom(diagnosis, level), ...checkSms(diagnosis)] : [],
  ];
}
