/** `deno task migrations` writes the baseline migration from sql/. */
import { readdir } from "node:fs/promises";

const SQL = new URL("../sql/", import.meta.url);
export const BASELINE = new URL("../supabase/migrations/20261220000000_baseline.sql", import.meta.url);

const FIRST = ["tables.sql"];
const LAST = ["access.sql", "schedule.sql"];

/** Every file in sql/, in the order in which it is applied. */
async function sourceFiles(): Promise<string[]> {
  const folders = (await Deno.readTextFile(new URL("order.txt", SQL))).split("\n").filter((line) =>
    /^\w/.test(line)
  );
  const unlisted = (await readdir(SQL)).filter((name) => name !== "order.txt" && !folders.includes(name));
  if (unlisted.length > 0) throw new Error(`sql/order.txt does not list ${unlisted.join(", ")}`);

  const rank = (file: string) => FIRST.includes(file) ? -1 : LAST.indexOf(file) + 1;
  const files = folders.map(async (folder) =>
    (await readdir(new URL(folder, SQL))).sort().sort((a, b) => rank(a) - rank(b)).map((file) =>
      `${folder}/${file}`
    )
  );
  return (await Promise.all(files)).flat();
}

/** All of sql/ as one script. */
export async function buildSchema(): Promise<string> {
  const parts = (await sourceFiles()).map(async (file) =>
    `-- sql/${file}\n\n${await Deno.readTextFile(new URL(file, SQL))}`
  );
  return ["-- Generated from sql/ by `deno task migrations`. Do not edit.\n", ...await Promise.all(parts)]
    .join("\n");
}

if (import.meta.main) {
  await Deno.writeTextFile(BASELINE, await buildSchema());
  console.log(`Wrote supabase/migrations/${BASELINE.pathname.split("/").pop()}`);
}
