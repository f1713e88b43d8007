import { buildPage } from "../../supabase/local/bundle.ts";
import { Problem } from "../../supabase/local/problem.ts";

/** Writes the console's files, for any static host. */
export async function writeConsole(folder: string): Promise<void> {
  await Deno.mkdir(folder, { recursive: true }).catch((error) => {
    throw new Problem(`The folder ${folder} cannot be made: ${error.message}`);
  });
  for (const [name, text] of Object.entries(await buildPage("console"))) {
    await Deno.writeTextFile(`${folder}/${name}`, text);
  }
  console.log(
    `Wrote the console to ${folder}/. Put this beside it as config.json, and host the folder anywhere:

  {"supabaseUrl": "https://PROJECT.supabase.co", "publishableKey": "sb_publishable_..."}

If Auth has a CAPTCHA on, add its provider ("turnstile" or "hcaptcha") and its site key:

  "captcha": {"provider": "turnstile", "siteKey": "..."}`,
  );
}
