import { createClient, type SupabaseClient, type User } from "@supabase/supabase-js";
import { useEffect, useState } from "preact/hooks";
import { isRecord } from "../typescript/src/errors.ts";
import { type CaptchaConfig, isCaptchaConfig } from "./access/captcha-providers.ts";

export interface Config {
  supabaseUrl: string;
  publishableKey: string;
  sandbox: boolean;
  /** Needed when Auth has a CAPTCHA on. */
  captcha?: CaptchaConfig;
}

export async function loadConfig(): Promise<Config> {
  const config: unknown = await fetch("config.json").then((response) => response.json()).catch(() =>
    undefined
  );
  if (
    !isRecord(config) || typeof config.supabaseUrl !== "string" || typeof config.publishableKey !== "string"
  ) {
    throw new Error("The console needs a config.json beside it, with supabaseUrl and publishableKey.");
  }
  const { captcha } = config;
  if (captcha !== undefined && !isCaptchaConfig(captcha)) {
    throw new Error('In config.json, captcha needs a provider, "turnstile" or "hcaptcha", and a siteKey.');
  }
  return {
    supabaseUrl: config.supabaseUrl,
    publishableKey: config.publishableKey,
    sandbox: config.sandbox === true,
    captcha,
  };
}

export type Connection = Pick<SupabaseClient, "auth">;

/** One sign-in, which lasts as long as the tab. The operator and the sandbox's customer each have their own. */
export function connect({ supabaseUrl, publishableKey }: Config, name: string): Connection {
  return createClient(supabaseUrl, publishableKey, {
    auth: { storage: sessionStorage, storageKey: `hazina-${name}` },
  });
}

export interface SignedIn {
  id: string;
  /** Their email, or else their phone. */
  name: string;
  /** This only chooses which buttons are shown. The API decides what is allowed. */
  isSuperAdmin: boolean;
}

function describe({ id, email, phone, app_metadata }: User): SignedIn {
  const roles: unknown = app_metadata.roles;
  return {
    id,
    name: email || phone || id,
    isSuperAdmin: Array.isArray(roles) && roles.includes("SUPER_ADMIN"),
  };
}

/** Null when nobody is signed in, and undefined until that is known. */
export function useSignedIn({ auth }: Connection): SignedIn | null | undefined {
  const [user, setUser] = useState<SignedIn | null>();
  useEffect(() => {
    const { data } = auth.onAuthStateChange((_, session) => setUser(session && describe(session.user)));
    return () => data.subscription.unsubscribe();
  }, [auth]);
  return user;
}

/** supabase-js returns its errors rather than throwing them. */
export function orThrow({ error }: { error: Error | null }): void {
  if (error) throw error;
}
