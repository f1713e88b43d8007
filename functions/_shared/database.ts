import postgres, { PostgresError, type Sql } from "postgres";
import { z } from "zod";
import { ConfigError, type Env } from "./config.ts";
import { Refusal } from "./refusal.ts";
import { SCHEMA_VERSION } from "./schema-version.ts";
import type { Claims } from "./tokens.ts";

/** Who a route is for. It decides the role that the route's procedures run as. */
export type Access = "user" | "user-or-staff" | "staff";

/** Named arguments: `channelId` is the procedure's `p_channel_id`, and an undefined one takes its default. */
export type Arguments = Record<string, unknown>;

/** Says that the caller is a second super admin, approving what another asked for. No token can carry it. */
export interface Approving {
  id: string;
  requestedBy: string;
  note?: string;
}

export interface Statement {
  procedure?: string;
  args?: Arguments;
  caller?: { claims: Claims & { approval?: Approving }; access?: Access; rateGroup?: string };
}

const Outcome = z.object({
  result: z.unknown().optional(),
  refusal: z.string().optional(),
  details: z.record(z.string(), z.union([z.string(), z.number(), z.null()])).optional(),
  rate: z.object({ limit: z.number(), remaining: z.number(), resetsAt: z.number() }).nullable(),
});
export type Outcome = z.output<typeof Outcome>;

const Greeting = z.object({ sandbox: z.boolean(), version: z.coerce.number(), pid: z.number() });

const TEXT_OID = 25;
/** The function is missing, or its whole schema is. */
const NO_SUCH_FUNCTION = /^(42883|3F000)$/;
export const MODE_CHANGED = "HZ002";
/** Connection trouble, a deadlock, exhausted resources, a shutdown, a read-only standby. */
const PASSING_FAULT = new RegExp(`^(08|40|53|57|25006|${MODE_CHANGED})`);

export function connect(env: Env): Sql {
  const url = env.DATABASE_URL || env.SUPABASE_DB_URL;
  if (!url) throw new ConfigError(["SUPABASE_DB_URL is not set"]);
  return postgres(url, {
    max: Number(env.DATABASE_POOL_SIZE) || 4,
    // These two make it safe behind any transaction pooler. See `greet`.
    prepare: false,
    max_pipeline: 1,
    fetch_types: false,
    idle_timeout: 60,
    connect_timeout: 3,
    query_timeout: 10,
    cancel_timeout: 1,
    backoff: () => 0.1,
    onnotice: () => {},
  });
}

/**
 * A worker's first statement. It learns the mode, and refuses a database that lacks a migration which this code
 * needs. It also finds out whether statements can be prepared, which saves a parse on every request but breaks
 * behind a pooler. A pooler makes up the process id that it announces.
 */
export async function greet(sql: Sql): Promise<{ sandbox: boolean }> {
  const behind = () => new Refusal("DATABASE_BEHIND", { needed: SCHEMA_VERSION });
  const result = await sql`
    select settings.is_sandbox() as sandbox, api.schema_version() as version, pg_backend_pid() as pid`
    .catch((error) => {
      if (error instanceof PostgresError && NO_SUCH_FUNCTION.test(error.code)) throw behind();
      return rethrowOutage(error);
    });
  const { sandbox, version, pid } = Greeting.parse(result[0]);
  if (version < SCHEMA_VERSION) throw behind();
  sql.options.prepare = pid === result.state.pid;
  return { sandbox };
}

/** Sends one statement. Its parameters are all typed, which spares a round trip to describe them. */
export async function send(sql: Sql, sandbox: boolean, statement: Statement): Promise<Outcome> {
  const { caller, procedure, args = {} } = statement;
  const text = (value?: string) => sql.typed(value ?? null, TEXT_OID);
  const query = sql`
    select api.request(
      ${text(String(sandbox))}::boolean,
      ${text(JSON.stringify(caller?.claims))}::jsonb,
      ${text(caller?.access)},
      ${text(caller?.rateGroup)},
      ${text(procedure)},
      ${text(namedArguments(args))}::jsonb
    ) as outcome`;
  const [row] = await query.catch(rethrowOutage);
  return Outcome.parse(row.outcome);
}

export function resultOf({ result, refusal, details }: Outcome): unknown {
  if (refusal) throw new Refusal(refusal, details);
  return result;
}

export function namedArguments(args: Arguments): string {
  const parameter = (name: string) => `p_${name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`)}`;
  return JSON.stringify(
    Object.fromEntries(Object.entries(args).map(([name, value]) => [parameter(name), value])),
  );
}

function rethrowOutage(error: unknown): never {
  if (error instanceof PostgresError && !PASSING_FAULT.test(error.code)) throw error;
  throw new Refusal("SERVICE_UNAVAILABLE", {}, { cause: error });
}
