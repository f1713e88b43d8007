import { createClient, type SupabaseClient } from "@supabase/supabase-js";
import { useEffect, useState } from "preact/hooks";
import { isRecord } from "../typescript/src/errors.ts";
import { createHazina, type Hazina, type Settings } from "../typescript/src/index.ts";
import { type CaptchaConfig, isCaptchaConfig } from "./captcha-providers.ts";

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

export interface Connection {
  auth: SupabaseClient["auth"];
  api: Hazina;
}

/** One sign-in, which lasts as long as the tab. The operator and the sandbox's customer each have their own. */
export function connect(
  { supabaseUrl, publishableKey }: Config,
  name: string,
  settings?: Partial<Settings>,
): Connection {
  const supabase = createClient(supabaseUrl, publishableKey, {
    auth: { storage: sessionStorage, storageKey: `hazina-${name}` },
  });
  return { auth: supabase.auth, api: createHazina(supabase, settings) };
}

/** The signed-in user's email or phone. Null when there is none, and undefined until that is known. */
export function useSignedIn({ auth }: Connection): string | null | undefined {
  const [name, setName] = useState<string | null>();
  useEffect(() => {
    const { data } = auth.onAuthStateChange((_, session) =>
      setName(session?.user.email || session?.user.phone || null)
    );
    return () => data.subscription.unsubscribe();
  }, [auth]);
  return name;
}

/** supabase-js returns its errors rather than throwing them. */
export function orThrow({ error }: { error: Error | null }): void {
  if (error) throw error;
}
