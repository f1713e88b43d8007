import { createHash } from "node:crypto";
import { SCHEMA_VERSION } from "../../functions/_shared/schema-version.ts";
import { examine } from "../../scripts/doctor/checks.ts";
import { draft, DraftProblem } from "../../scripts/migrations/draft.ts";
import { applyAndWatch } from "../../scripts/migrations/locks.ts";
import { databaseInUse } from "../../scripts/migrations/scratch.ts";
import { RELEASES } from "../../scripts/releases.ts";
import { migrate, openSql, readMigrations, withSql } from "../../supabase/local/schema.ts";
import { startWithMigrations } from "../support/app.ts";
import { assert, eventually, ok, refused } from "../support/assert.ts";
import { ROOT } from "../support/process.ts";

const migrations = await readMigrations();
const [baseline, ...later] = migrations;

Deno.test("no released migration has been changed or removed, and none has been put among them", () => {
  const released = RELEASES.flatMap(({ migrations }) => Object.entries(migrations));
  const hashes = migrations.map(({ file, text }) => [file, createHash("sha256").update(text).digest("hex")]);
  assert.deepEqual(hashes.slice(0, released.length), released, "Restore it, and run `deno task migrations`.");
});

Deno.test("no migration scans or rewrites the ledger, and the last gives the version that the functions need", async () => {
  await using database = await databaseInUse([baseline]);
  for (const { file, text } of later) await applyAndWatch(database.sql, file, text);
  assert.equal(Number((await database.sql`select api.schema_version() as v`)[0].v), SCHEMA_VERSION);

  for (
    const slow of [
      "create index on ledger.entries (amount)",
      "alter table ledger.postings add column tag uuid default gen_random_uuid()",
      "select (select sum(amount) from ledger.entries where account_id = w.account_id) from wallet.wallets w",
      "select from ledger.entries where posting_id between 1 and 1000000000",
      "alter domain ledger.account_id add check (value < 1e15)",
    ]
  ) await assert.rejects(applyAndWatch(database.sql, "this", slow), /would scan or rewrite ledger\./);
});

for (const applied of new Set([1, migrations.length - 1])) {
  Deno.test(`functions wait with 503 for a database that stops at ${migrations[applied - 1].name}`, async () => {
    await using app = await startWithMigrations(migrations.slice(0, applied));
    const user = await app.user();
    for (const reply of [await app.anyone.get("/health"), await user.startTopUp()]) {
      refused(
        reply,
        503,
        `The service is being upgraded: its database does not have migration ${SCHEMA_VERSION} yet.`,
      );
      assert.equal(reply.headers.get("Retry-After"), "10");
    }
    const [{ state, remedy }] = await examine(app.sql);
    assert.equal(state, `not applied: ${migrations.slice(applied).map(({ file }) => file).join(", ")}`);
    assert.match(remedy, /db push/);

    await withSql(app.stack.dbUrl, migrate);
    ok(await app.anyone.get("/health"));
    await user.fund(1000);
  });
}

Deno.test("a migration that meets a long transaction lets requests by until it has ended", async () => {
  await using app = await startWithMigrations([baseline]);
  const other = openSql(app.stack.dbUrl, 1);
  await other.unsafe("begin; select from settings.sandbox");
  const migrating = withSql(app.stack.dbUrl, migrate);
  await eventually(async () => (await app.sql`select from pg_locks where not granted`).length);

  // Were the migration to wait in the queue for its lock, this would wait behind it for ever.
  const [{ outcome }] = await app
    .sql`select api.request(true, null, null, null, 'health.check', '{}') as outcome`;
  assert.equal(outcome.result.database, "UP");
  await other.unsafe("commit").finally(() => other.end());
  await migrating;
  ok(await app.anyone.get("/health"));
});

Deno.test("an earlier migration's error is not blamed on the draft, even if it names the draft", async () => {
  const broken = { ...baseline, text: `select 'the draft'::integer` };
  await assert.rejects(
    draft([broken], { ...baseline, text: "" }, ROOT),
    (error) => error.message.includes("the draft") && !(error instanceof DraftProblem),
  );
});
