/**
 * What the stand-ins cannot show. This runs on Debian's Postgres 15 with the real pg_cron,
 * the Supabase CLI and the edge runtime's version of Deno. `.ci/run` lists the packages that it needs.
 */
import { SCHEMA_VERSION } from "../../functions/_shared/schema-version.ts";
import { readSource } from "../../scripts/migrations/source.ts";
import { tour } from "../../scripts/demo/customer-journey.ts";
import { SUPABASE_CLI } from "../../scripts/supabase-cli.ts";
import { SUPERUSER } from "../../supabase/local/postgres.ts";
import { installStandIns, withSql } from "../../supabase/local/schema.ts";
import { simulate } from "../simulation/simulate.ts";
import { App } from "../support/app.ts";
import { assert, eventually, ok } from "../support/assert.ts";
import { registerMerchant } from "../support/market.ts";
import { FunctionProcess, succeed } from "../support/process.ts";

const BIN_DIR = "/usr/lib/postgresql/15/bin";
const EDGE_DENO = ["npx", "-y", "deno@2.1.4"];

function supabase(...args) {
  const env = { SUPABASE_TELEMETRY_DISABLED: "1", DO_NOT_TRACK: "1", PGSSLMODE: "disable" };
  return succeed(["npx", "-y", SUPABASE_CLI, ...args], { env });
}

const remote = (url) => `--remote=${url}?sslmode=disable`;

const scratch = await Deno.makeTempDir();
// Unlike 17, Postgres 15 must be able to reach its data by path.
await Deno.chmod(scratch, 0o711);

function startOnDebian(applySchema) {
  return new App().start({
    dataDir: `${scratch}/${crypto.randomUUID()}`,
    postgres: {
      binDir: BIN_DIR,
      settings: {
        shared_preload_libraries: "pg_cron",
        "cron.use_background_workers": "on",
        max_worker_processes: "32",
      },
    },
    async install(cluster) {
      await installStandIns(cluster, ["roles", "auth", "vault", "net", "realtime"]);
      await withSql(cluster.url(SUPERUSER), (sql) =>
        sql.unsafe(`
          create extension pg_cron with schema pg_catalog;
          create extension plpgsql_check with schema extensions;
          grant usage on schema cron to postgres`));
      await applySchema(cluster.url());
      // pg_cron 1.4 can miss jobs that were scheduled while it had none, until it starts again.
      await cluster.stop();
      await cluster.start();
    },
  });
}

let app;
Deno.test.beforeAll(async () =>
  app = await startOnDebian((url) => supabase("db", "push", remote(url), "--yes", "--include-seed"))
);
Deno.test.afterAll(async () => {
  await app?.[Symbol.asyncDispose]();
  await Deno.remove(scratch, { recursive: true });
});

Deno.test("the CLI accepts the config", () => supabase("config", "validate"));

Deno.test("the CLI pushed the migrations as a role that is not a superuser", async () => {
  const [owner] = await app
    .sql`select rolname, rolsuper from pg_namespace n join pg_roles r on r.oid = nspowner where nspname = 'ledger'`;
  assert.deepEqual(owner, { rolname: "postgres", rolsuper: false });
});

Deno.test("db lint finds nothing, and every SQL function compiles", async () => {
  await supabase("db", "lint", remote(app.stack.dbUrl), "--fail-on", "warning");
  const compiled = await app.sql`
    select fmgr_sql_validator(p.oid) from pg_proc p join pg_language l on l.oid = prolang
    where lanname = 'sql' and obj_description(pronamespace, 'pg_namespace') like 'Hazina:%'`;
  assert(compiled.length > 0);
});

Deno.test("the security advisor finds nothing", () =>
  supabase("issues", "--type", "security", remote(app.stack.dbUrl), "--fail-on", "info"));

Deno.test("the migrations and sql/ build the same database", async () => {
  const source = (await readSource(SCHEMA_VERSION)).map(([, text]) => text).join("\n");
  await using fromSource = await startOnDebian((url) => withSql(url, (sql) => sql.unsafe(source)));
  const describe = async ({ stack, sql, defaults }) => ({
    schema: (await succeed([
      `${BIN_DIR}/pg_dump`,
      "--schema-only",
      "-N",
      "supabase_migrations",
      stack.cluster.url(SUPERUSER),
    ]))
      .replace(/^\\(un)?restrict .*$/gm, "")
      // The order in which rights were granted means nothing.
      .replace(/(?:^GRANT .*\n)+/gm, (grants) => grants.split("\n").sort().join("\n")).split("\n"),
    rows: await Promise.all(
      ["channels.banks", "payment_methods.fields", "settings.entries", "history.causes", "lockdown.guards"]
        .map(async (
          table,
        ) => [...await sql.unsafe(`select t::text from ${table} t order by 1`)]),
    ),
    schedule: [...await sql`select jobname, schedule, command from cron.job order by 1`],
    defaults,
  });
  const [migrated, built] = [await describe(app), await describe(fromSource)];
  // The whole of a dump is too long for a failure to show where it differs.
  const at = migrated.schema.findIndex((line, index) => line !== built.schema[index]);
  assert.deepEqual(migrated.schema.slice(at, at + 10), built.schema.slice(at, at + 10));
  assert.deepEqual(migrated, built);
});

Deno.test("the main flow passes with the functions on the edge runtime's Deno", async () => {
  const binary = (await succeed([...EDGE_DENO, "eval", "--no-lock", "console.log(Deno.execPath())"])).match(
    /^\/.*deno$/m,
  )[0];
  assert.match(await succeed([binary, "--version"]), /^deno 2\.1\.4 /);
  await using workers = new AsyncDisposableStack();
  const inProcess = { ...app.stack.routes };
  workers.defer(() => void Object.assign(app.stack.routes, inProcess));
  // This Deno cannot read our lock file, so it asks the registry itself, with the machine's own certificates.
  const env = { ...app.stack.env, DENO_TLS_CA_STORE: "system,mozilla" };
  for (const name of ["api", "jobs", "sandbox"]) {
    const worker = workers.use(
      new FunctionProcess(name, env, { deno: [binary, "run", "--quiet", "--no-lock"] }),
    );
    app.stack.routes[name] = (await worker.start()).handler;
  }
  await tour(app.stack, () => {});

  // These load libraries of their own.
  const merchant = await registerMerchant(app);
  ok(
    await merchant.post("/payment-methods", {
      paymentMethodType: "BANK_TRANSFER",
      methodDetails: { bankName: "NMB", accountNumber: "20110012345", accountHolderName: "SHOP" },
    }),
  );
  for (
    const path of [
      "/openapi.json",
      ...["csv", "pdf"].map((format) =>
        `/transaction-history/statement?startDate=2026-01-01&endDate=2099-01-01&format=${format}`
      ),
    ]
  ) {
    assert.equal((await merchant.get(path)).status, 200, path);
  }

  const user = await app.funded(50_000, { destination: "255754999003" });
  const payout = await user.withdraw();
  await app.pollPayout(payout);
  await eventually(async () => (await user.withdrawalStatus(payout)).status === "COMPLETED");
});

Deno.test("a real pg_cron run expires a top-up, and no job fails", async () => {
  await app.settings({ collectionExpirySeconds: 1 });
  const { collectionRequestId: id } = ok(await (await app.user()).startTopUp());
  await eventually(
    async () =>
      (await app.sql`select from collection.requests where id = ${id} and status = 'EXPIRED'`).length,
    150_000,
  );
  assert.deepEqual([
    ...await app.sql`select command, return_message from cron.job_run_details where status = 'failed'`,
  ], []);
});

Deno.test("the money flows pass through PgBouncer in transaction mode, with two instances of each function", async () => {
  assert((await simulate({ seed: 3, operations: 2000, kills: 5, pooled: true })).payouts > 20);
});
