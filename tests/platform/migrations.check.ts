/** Drafts migrations in a copy of the project, with the Supabase CLI. */
import { cp, readdir } from "node:fs/promises";
import { drift } from "../../scripts/migrations/draft.ts";
import { scratchDatabase } from "../../scripts/migrations/scratch.ts";
import { readMigrations } from "../../supabase/local/schema.ts";
import { assert } from "../support/assert.ts";
import { ROOT, run } from "../support/process.ts";

const shipped = await readMigrations();

async function copyOfProject() {
  const cwd = await Deno.makeTempDir();
  for (const part of ["deno.json", "deno.lock", "releases.json", "functions", "scripts", "sql", "supabase"]) {
    await cp(`${ROOT}/${part}`, `${cwd}/${part}`, { recursive: true });
  }
  const read = (path) => Deno.readTextFile(`${cwd}/${path}`);
  return {
    cwd,
    read,
    migrations: (...args) => run([Deno.execPath(), "task", "migrations", ...args], { cwd }),
    added: async () => (await readdir(`${cwd}/supabase/migrations`)).sort().slice(shipped.length),
    async edit(path, old, text) {
      const before = await read(path);
      assert(before.includes(old), old);
      await Deno.writeTextFile(`${cwd}/${path}`, before.replace(old, () => text));
    },
    [Symbol.asyncDispose]: () => Deno.remove(cwd, { recursive: true }),
  };
}

Deno.test("the migrations agree with sql/, so the task writes nothing", async () => {
  assert.equal(await drift(shipped, ROOT), "", "Run `deno task migrations NAME`.");
  await using project = await copyOfProject();
  assert.match((await project.migrations()).output, /agree\. Nothing was written/);
  assert.deepEqual(await project.added(), []);
  assert.match((await project.migrations("../up")).output, /Usage/);
});

Deno.test("a draft carries every kind of change, spares an operator's settings, and keeps what is by hand", async () => {
  await using project = await copyOfProject();
  await project.edit(
    "sql/settings/tables.sql",
    "('platformFee', '500'",
    "('newFee', '1', 0, 9, 0), ('platformFee', '600'",
  );
  await project.edit("sql/settings/tables.sql", "('selcomFee', '1500'", "('selcomFee', '1600'");
  assert.match(await drift(shipped, project.cwd), /newFee/);
  await project.edit(
    "sql/api/tables.sql",
    "resets_at timestamptz not null,",
    "resets_at timestamptz not null, note text,",
  );
  await project.edit("sql/api/formats.sql", "|| ' TZS'", "|| ' TSh'");
  await project.edit("sql/api/access.sql", "api.call, ", "api.call, api.prune_rate_counters, ");
  await project.edit("sql/api/access.sql", "using (false)", "using (note = 'x')");
  await project.edit(
    "sql/api/schedule.sql",
    "'hazina-prune-rate-counters', '*/10",
    "'hazina-prune-counters', '*/5",
  );
  await project.edit(
    "sql/wallet/phone_changes.sql",
    "after update of phone,",
    "after update of email, phone,",
  );
  assert.match(
    (await project.migrations("Every kind")).output,
    /Wrote supabase\/migrations\/\d{14}_every_kind.sql/,
  );

  const [file] = await project.added();
  const path = `supabase/migrations/${file}`;
  await project.edit(
    path,
    "-- By hand, after the draft:",
    "-- By hand, after the draft:\ndelete from api.rate_counters;",
  );
  await project.edit("sql/channels/banks.sql", "'Absa Bank'", "'Absa'");
  assert.match((await project.migrations("every_kind")).output, /Wrote/);
  assert.deepEqual(await project.added(), [file]);
  const text = await project.read(path);
  assert.equal(await drift([...shipped, { file, text }], project.cwd), "");
  assert((await project.read("functions/_shared/schema-version.ts")).includes(file.slice(0, 14)));

  await using live = await scratchDatabase([
    ...shipped.map(({ file, text }) => [file, text]),
    [
      "use",
      "update settings.entries set value = '700' where name = 'platformFee'; select api.count_stranger('a', 'b')",
    ],
    [file, text],
  ]);
  const [after] = await live.sql`
    select settings.value('platformFee') as own, settings.value('selcomFee') as untouched, api.shillings(5) as amount,
      (select count(*)::int from api.rate_counters) as counters, (select count(*)::int from lockdown.differences()) as lost`;
  assert.deepEqual(after, { own: 700, untouched: 1600, amount: "5 TSh", counters: 0, lost: 0 });
});

Deno.test("a change that would stop posting while it reads the ledger is refused", async () => {
  await using project = await copyOfProject();
  const index = "create index entries_by_posting";
  await project.edit(
    "sql/ledger/tables.sql",
    index,
    `create index by_amount on ledger.entries (amount);\n${index}`,
  );
  const { code, output } = await project.migrations();
  assert.deepEqual([code, await project.added()], [1, []]);
  assert.match(output, /would scan or rewrite ledger.entries/);
});
