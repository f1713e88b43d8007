/** Merchants' accounts and tokens, which are Supabase Auth's. */
import type { AuthError, GoTrueClient } from "@supabase/auth-js";
import { z } from "zod";
import type { Config } from "../../_shared/config.ts";
import { invalidField, Refusal } from "../../_shared/refusal.ts";
import type { Credentials, Registration } from "./schemas.ts";

const TIMEOUT_MS = 10_000;

const SecretKeys = z.record(z.string(), z.string());

function adminKey(config: Config): string {
  const keys = SecretKeys.parse(JSON.parse(config.SUPABASE_SECRET_KEYS ?? "{}"));
  const key = keys.default ?? Object.values(keys)[0] ?? config.SUPABASE_SERVICE_ROLE_KEY;
  if (!key) throw new Error("Neither SUPABASE_SECRET_KEYS nor SUPABASE_SERVICE_ROLE_KEY has a key");
  return key;
}

/**
 * A client remembers who signed in through it, so each use gets its own. It is loaded only when needed.
 * Logins carry the admin key too, because Auth asks no CAPTCHA of a caller who has it.
 */
async function connect(config: Config, headers: Record<string, string> = {}): Promise<GoTrueClient> {
  const { GoTrueClient } = await import("@supabase/auth-js");
  const key = adminKey(config);
  return new GoTrueClient({
    url: `${config.SUPABASE_URL}/auth/v1`,
    headers: { ...headers, apikey: key, Authorization: `Bearer ${key}` },
    persistSession: false,
    autoRefreshToken: false,
    fetch: (url, init) => fetch(url, { ...init, signal: AbortSignal.timeout(TIMEOUT_MS) }),
  });
}

/** `refusal` if Auth said no. If it could not answer, that is not the caller's fault. */
function explain(error: AuthError, refusal: Refusal): Refusal {
  if (error.status === 429) return new Refusal("RATE_LIMITED");
  return error.status && error.status < 500
    ? refusal
    : new Refusal("SERVICE_UNAVAILABLE", {}, { cause: error });
}

/**
 * A token must come back at once, so the address is not confirmed by mail. An admin's check stands in for
 * that.
 */
export async function createAccount(
  config: Config,
  registration: z.output<typeof Registration>,
  sandbox: boolean,
): Promise<void> {
  const { name, email, password, phone } = registration;
  const { error } = await (await connect(config)).admin.createUser({
    email,
    password,
    email_confirm: true,
    user_metadata: { name },
    app_metadata: { merchant: { name, phone: phone || null, sandbox } },
  });
  if (!error) return;
  if (error.code === "weak_password") throw invalidField("password", error.message);
  throw explain(
    error,
    invalidField("email", error.code === "email_exists" ? "has already been taken" : error.message),
  );
}

/**
 * Auth limits logins by IP address. Without the caller's, all merchants share the function's allowance. Auth
 * heeds it only with a secret key (`sb_secret_`), and once the project has IP address forwarding on.
 */
export async function signIn(
  config: Config,
  { email, password }: z.output<typeof Credentials>,
  ipAddress: string | undefined,
): Promise<{ userId: string; token: string }> {
  const auth = await connect(config, ipAddress ? { "Sb-Forwarded-For": ipAddress } : {});
  const { data, error } = await auth.signInWithPassword({ email, password });
  if (error) throw explain(error, new Refusal("CREDENTIALS_INVALID"));
  return { userId: data.user.id, token: data.session.access_token };
}

export async function signOut(config: Config, token: string): Promise<void> {
  const { error } = await (await connect(config)).admin.signOut(token, "local");
  if (error) throw explain(error, new Refusal("TOKEN_INVALID"));
}
