/** `deno task console [FOLDER]` writes the console's files. */
import { buildPage } from "../../supabase/local/bundle.ts";

const [folder = "dist"] = Deno.args;
await Deno.mkdir(folder, { recursive: true });
for (const [name, text] of Object.entries(await buildPage("console"))) {
  await Deno.writeTextFile(`${folder}/${name}`, text);
}
console.log(
  `Wrote the console to ${folder}/. Put this beside it as config.json, and host the folder anywhere:

  {"supabaseUrl": "https://PROJECT.supabase.co", "publishableKey": "sb_publishable_..."}`,
);
