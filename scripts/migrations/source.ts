/** The database as sql/ describes it. */
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Problem } from "../../supabase/local/problem.ts";

export const PROJECT = fileURLToPath(new URL("../../", import.meta.url));

const FIRST = ["tables.sql"];
const LAST = ["access.sql", "schedule.sql"];

/** Every file in sql/, in the order in which it is applied. */
async function sourceFiles(sql: string): Promise<string[]> {
  const folders = (await Deno.readTextFile(join(sql, "order.txt"))).split("\n").filter((line) =>
    /^\w/.test(line)
  );
  const unlisted = (await readdir(sql)).filter((name) => name !== "order.txt" && !folders.includes(name));
  if (unlisted.length > 0) throw new Problem(`sql/order.txt does not list ${unlisted.join(", ")}`);

  const rank = (file: string) => FIRST.includes(file) ? -1 : LAST.indexOf(file) + 1;
  const files = folders.map(async (folder) =>
    (await readdir(join(sql, folder))).sort().sort((a, b) => rank(a) - rank(b)).map((file) =>
      `${folder}/${file}`
    )
  );
  return (await Promise.all(files)).flat();
}

/** Tells the database which migration it has reached. */
export function stamp(version: number): string {
  return `create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return ${version};`;
}

/** The text of each file in sql/, in order, and then the stamp of `version`. */
export async function readSource(
  version: number,
  project = PROJECT,
): Promise<[name: string, text: string][]> {
  const sql = join(project, "sql");
  const texts = (await sourceFiles(sql)).map(async (file): Promise<[string, string]> => [
    `sql/${file}`,
    await Deno.readTextFile(join(sql, file)),
  ]);
  return [...await Promise.all(texts), ["the version", stamp(version)]];
}
