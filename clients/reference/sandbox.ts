/** Signs a reader in to the sandbox, so that they can try a call without first getting a token. */
import { GoTrueClient } from "@supabase/auth-js";
import { z } from "zod";

export const Config = z.object({ supabaseUrl: z.string(), publishableKey: z.string(), sandbox: z.boolean() });
type Config = z.output<typeof Config>;

const Phone = z.object({ messages: z.array(z.object({ text: z.string() })) });

/** The number in the document's examples. */
const PHONE = "255712345678";
/** Made by supabase/seed.sql. */
const ADMIN = { email: "admin@hazina.test", password: "sandbox-admin" };

export const phoneUrl = ({ supabaseUrl }: Config): string =>
  `${supabaseUrl}/functions/v1/sandbox/phones/${PHONE}`;

/** Makes a getter for one user's access token. It signs in only if this tab has no valid session. */
function tokens(
  config: Config,
  name: string,
  signIn: (auth: GoTrueClient) => Promise<{ error: Error | null }>,
): () => Promise<string> {
  const auth = new GoTrueClient({
    url: `${config.supabaseUrl}/auth/v1`,
    headers: { apikey: config.publishableKey },
    storage: sessionStorage,
    storageKey: `hazina-reference-${name}`,
    detectSessionInUrl: false,
  });
  return async () => {
    // This asks the server, since the sandbox may have been started afresh.
    if ((await auth.getUser()).error) {
      const { error } = await signIn(auth);
      if (error) throw error;
    }
    return (await auth.getSession()).data.session?.access_token ?? "";
  };
}

/**
 * Makes a getter for a URL's Authorization header: the admin's on admin routes, and the customer's elsewhere.
 */
export function authorizer(config: Config): (url: string) => Promise<string> {
  const admin = tokens(config, "admin", (auth) => auth.signInWithPassword(ADMIN));
  const customer = tokens(config, "customer", async (auth) => {
    const sent = await auth.signInWithOtp({ phone: PHONE });
    if (sent.error) return sent;
    const { messages } = Phone.parse(await (await fetch(phoneUrl(config))).json());
    return await auth.verifyOtp({
      phone: PHONE,
      token: /\d{6}/.exec(messages[0].text)?.[0] ?? "",
      type: "sms",
    });
  });
  return async (url) => `Bearer ${await (url.includes("/api/v1/admin/") ? admin : customer)()}`;
}
