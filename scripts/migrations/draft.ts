/** Drafts the migration that brings the earlier ones up to sql/. */
import { z } from "zod";
import { Problem } from "../../supabase/local/problem.ts";
import type { Migration } from "../../supabase/local/schema.ts";
import { applyAndWatch, takeLocks } from "./locks.ts";
import { diffObjects } from "./objects.ts";
import { diffRows } from "./rows.ts";
import { blame, databaseInUse, type Scratch, scratchDatabase } from "./scratch.ts";
import { readSource, stamp } from "./source.ts";

const HEADER =
  `-- Drafted from sql/ by \`deno task migrations\`. Write by hand only in the two places that are marked for it:
-- a redraft keeps those.`;
const END_OF_HAND = "-- End of what is by hand.";
const BY_HAND = { before: "-- By hand, before the draft:", after: "-- By hand, after the draft:" };

/**
 * An operator may build an index before migrating. `IF NOT EXISTS` then skips it even if that build failed
 * and left it invalid, so the migration checks.
 */
const REQUIRE_VALID_INDEXES = `do $$
begin
  if exists (select from pg_index join pg_class on oid = indrelid where not indisvalid and relnamespace in (select api.schemas())) then
    raise exception 'An index was left invalid when it was built concurrently. Drop it, and try again.';
  end if;
end $$;`;

function handWritten(opening: string, text = ""): string {
  return [opening, text, END_OF_HAND].filter(Boolean).join("\n");
}

/** What is left when a draft fails, so that there is somewhere to write by hand. */
export const BLANK_DRAFT = `${
  [HEADER, handWritten(BY_HAND.before), handWritten(BY_HAND.after)].join("\n\n")
}\n`;

/** The fault is in the draft, and not in sql/ or an earlier migration, so a part written by hand may mend it. */
export class DraftProblem extends Problem {}

function blameDraft(error: unknown): never {
  throw error instanceof Problem ? new DraftProblem(error.message) : error;
}

interface Draft {
  text: string;
  /** Tables that it reads through while requests wait. */
  scanned: string[];
}

function writtenByHand(text: string, opening: string): string {
  return text.split(opening)[1]?.split(END_OF_HAND)[0].trim() ?? "";
}

function migrated(migrations: Migration[]): Promise<Scratch> {
  return scratchDatabase(migrations.map(({ file, text }) => [file, text]));
}

/**
 * Builds sql/ with the same schema version as the given database, so that the version is not a difference.
 */
async function sourceFor({ sql }: Scratch, project: string): Promise<Scratch> {
  const [{ version }] = await sql`select api.schema_version() as version`.catch(() => [{ version: 0 }]);
  return await scratchDatabase(await readSource(z.coerce.number().parse(version), project));
}

/** The statements that `from` lacks. Rows can be compared only once the tables are the same. */
async function difference(from: Scratch, to: Scratch): Promise<string> {
  return await diffObjects(from.url, to.url) || await diffRows(from.sql, to.sql);
}

/** The statements that `migrations` lack, or nothing if they build the same database as sql/. */
export async function drift(migrations: Migration[], project: string): Promise<string> {
  await using database = await migrated(migrations);
  await using source = await sourceFor(database, project);
  return await difference(database, source);
}

/** Null if there is nothing to migrate. `next.text` is an earlier draft, or is empty. */
export async function draft(earlier: Migration[], next: Migration, project: string): Promise<Draft | null> {
  const [before, after] = Object.values(BY_HAND).map((opening) => writtenByHand(next.text, opening));
  await using database = await migrated(earlier);
  await using source = await sourceFor(database, project);

  const apply = (name: string, script: string) =>
    applyAndWatch(database.sql, name, `set local check_function_bodies = off;\n${script}`);
  const byHand = await apply("what is written by hand", before);
  const objects = await diffObjects(database.url, source.url);
  const drafted = await apply("the draft", objects).catch(blameDraft);
  const rows = await diffRows(database.sql, source.sql).catch(blame("a comparison of rows"));
  if (!before && !objects && !rows && !after) return null;

  const text = [
    HEADER,
    takeLocks([...byHand.locked, ...drafted.locked]),
    handWritten(BY_HAND.before, before),
    objects,
    objects.includes("INDEX IF NOT EXISTS") && REQUIRE_VALID_INDEXES,
    rows,
    handWritten(BY_HAND.after, after),
    stamp(next.version),
    "select lockdown.revoke_defaults();\n",
  ].filter(Boolean).join("\n\n");
  return { text, scanned: await rehearse(earlier, { ...next, text }, source) };
}

/** Applies the draft as it will ship, in one transaction. It must arrive at `source`, and work on rows too. */
async function rehearse(earlier: Migration[], next: Migration, source: Scratch): Promise<string[]> {
  await using database = await migrated(earlier);
  await applyAndWatch(database.sql, "the draft", next.text).catch(blameDraft);
  await source.sql.unsafe(stamp(next.version));
  const left = await difference(database, source);
  if (left) throw new DraftProblem(`The draft does not arrive at sql/. This would still differ:\n\n${left}`);

  await using inUse = await databaseInUse(earlier);
  const { scanned } = await applyAndWatch(inUse.sql, "the draft, on a database that has rows", next.text)
    .catch(blameDraft);
  return scanned;
}
