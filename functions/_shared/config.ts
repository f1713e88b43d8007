import { z } from "zod";

export type Env = Record<string, string | undefined>;

/** What a sandbox uses in place of secrets. They are public, so a live service refuses each of them. */
export const SANDBOX_SECRETS = {
  APP_SECRET: "sandbox-app-secret-that-is-not-a-secret",
  STORAGE_SECRET: "sandbox-storage-secret-that-is-not-a-secret",
  JOBS_SECRET: "sandbox-jobs-secret-that-is-not-a-secret",
  SEND_SMS_HOOK_SECRET: "v1,whsec_c2FuZGJveC1ob29rLXNlY3JldC10aGF0LWlzLW5vdC1hLXNlY3JldA==",
  SELCOM_API_KEY: "sandbox-selcom-key",
  SELCOM_API_SECRET: "sandbox-selcom-secret",
  SMS_API_KEY: "sandbox-sms-key",
  SMS_API_SECRET: "sandbox-sms-secret",
} as const;

const text = z.string("is not set");
const secret = text.min(32, "must have at least 32 characters");
const url = z.url({
  protocol: /^https?$/,
  error: ({ input }) => input === undefined ? "is not set" : "must be an http or https URL",
}).transform((value) => value.replace(/\/+$/, ""));
const milliseconds = z.coerce.number().pipe(z.int().min(1).max(60_000));

const Variables = z.object({
  SUPABASE_URL: url,
  SUPABASE_JWKS: text.optional(),
  SUPABASE_SECRET_KEYS: text.optional(),
  SUPABASE_SERVICE_ROLE_KEY: text.optional(),
  AUTH_ISSUER: url.optional(),
  JWT_SECRET: secret.optional(),
  PUBLIC_URL: url.optional(),
  APP_SECRET: secret,
  STORAGE_SECRET: secret,
  JOBS_SECRET: secret,
  SEND_SMS_HOOK_SECRET: text.regex(/^v1,whsec_[A-Za-z0-9+/=]{32,88}$/, "must be v1,whsec_ and then base64"),
  SELCOM_BASE_URL: url.refine((value) => !value.endsWith("/v1"), "must not end in /v1"),
  SELCOM_API_KEY: text,
  SELCOM_API_SECRET: text,
  SELCOM_VENDOR: text,
  SELCOM_PIN: text,
  SELCOM_TIMEOUT_MS: milliseconds.default(20_000),
  SELCOM_PROXY_URL: z.url("must be a URL").optional(),
  SMS_PROVIDER: z.enum(["beem", "nextsms"], "must be beem or nextsms"),
  SMS_BASE_URL: url.optional(),
  SMS_API_KEY: text,
  SMS_API_SECRET: text,
  SMS_SENDER: text,
  // Auth gives its SMS hook five seconds in all.
  SMS_TIMEOUT_MS: milliseconds.default(4000),
  BANK_NAME: text.optional(),
  BANK_ACCOUNT_NAME: text.optional(),
  BANK_ACCOUNT_NUMBER: text.optional(),
  BILLING_STREET: text.default("Samora Avenue"),
  BILLING_CITY: text.default("Dar es Salaam"),
  BILLING_POSTAL_CODE: text.default("11101"),
  BILLING_PHONE: text.default("255700000000"),
}).transform((variables) => ({
  ...variables,
  AUTH_ISSUER: variables.AUTH_ISSUER ?? `${variables.SUPABASE_URL}/auth/v1`,
  PUBLIC_URL: variables.PUBLIC_URL ?? `${variables.SUPABASE_URL}/functions/v1`,
}));

export type Config = z.output<typeof Variables> & { sandbox: boolean };

export class ConfigError extends Error {
  override name = "ConfigError";

  constructor(readonly problems: string[]) {
    super(problems.join("; "));
  }
}

/** Keys are derived from these, and trimming one would change what was stored under it. */
const KEPT_AS_GIVEN = ["APP_SECRET", "STORAGE_SECRET"];

/** Without the spaces and line ends that come along with a pasted value. A blank variable is not set. */
export function trimmed(env: Env): Env {
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      value?.trim() ? [[name, KEPT_AS_GIVEN.includes(name) ? value : value.trim()]] : []
    ),
  );
}

/** `sandbox` is the database's own flag. No variable can turn it on or off. */
export function loadConfig(env: Env, sandbox: boolean): Config {
  const given = trimmed(env);
  const problems = sandbox ? foreignGateways(given) : publicSecrets(given);
  const parsed = Variables.safeParse(sandbox ? sandboxVariables(given) : given);
  problems.push(...parsed.error?.issues.map(({ path, message }) => `${path.join(".")} ${message}`) ?? []);
  if (!parsed.success || problems.length > 0) throw new ConfigError(problems);
  return { ...parsed.data, sandbox };
}

/**
 * The base of the API's paths, for a caller. Where tokens name another issuer, SUPABASE_URL may be an inner address,
 * such as http://kong:8000. A path alone is then right, since callers resolve it against the address that they used.
 */
export function serverUrl({ PUBLIC_URL, SUPABASE_URL, AUTH_ISSUER }: Config): string {
  const isOnProject = (url: string) => url.startsWith(`${SUPABASE_URL}/`);
  return isOnProject(PUBLIC_URL) && !isOnProject(AUTH_ISSUER) ? new URL(PUBLIC_URL).pathname : PUBLIC_URL;
}

function simulatorUrls(env: Env): Env {
  const simulator = `${env.SUPABASE_URL}/functions/v1/sandbox`;
  return {
    SELCOM_BASE_URL: `${simulator}/selcom`,
    SMS_BASE_URL: `${simulator}/sms`,
    SELCOM_PROXY_URL: undefined,
  };
}

/** A sandbox keeps its own secrets if it has any, but never shows the simulator a real gateway's. */
function sandboxVariables(env: Env): Env {
  const own = Object.entries(env).filter(([name]) => !/^(SELCOM|SMS)_API_/.test(name));
  const defaults = { ...SANDBOX_SECRETS, SMS_PROVIDER: "beem", SMS_SENDER: "HAZINA" };
  return {
    ...defaults,
    ...Object.fromEntries(own),
    SELCOM_VENDOR: "SANDBOX",
    SELCOM_PIN: "0000",
    ...simulatorUrls(env),
  };
}

/** A sandbox can print money, so it must never reach a gateway that pays real money out. */
function foreignGateways(env: Env): string[] {
  return Object.entries(simulatorUrls(env))
    .filter(([name, simulator]) => env[name] !== undefined && env[name] !== simulator)
    .map(([name]) => `${name} is set, but this database is a sandbox, which talks only to the simulator`);
}

function publicSecrets(env: Env): string[] {
  return Object.entries(SANDBOX_SECRETS)
    .filter(([name, value]) => env[name]?.trim() === value)
    .map(([name]) => `${name} has the sandbox's public value, but this database is live`);
}
