/** Data that a release has stored opens whole in today's code. stories.ts says how to add to it. */
import { existsSync } from "node:fs";
import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { createLog } from "../../functions/_shared/log.ts";
import { withSql } from "../../supabase/local/schema.ts";
import { startStack } from "../../supabase/local/stack.ts";
import { App } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { ROOT, succeed } from "../support/process.ts";
import { Wiretap } from "../support/wiretap.ts";
import { emptyTables, unreadRoutes, unusedValues } from "./coverage.ts";
import { startDev, startReleasedApi } from "./processes.ts";
import { assertUnchanged, corrected, perform, record } from "./reads.ts";
import { nameOf, releases, temporaryFolder, unpack } from "./release.ts";
import { ReleasedApp } from "./released-app.ts";
import { writeStories } from "./stories.ts";

/** Where the demo's flow is, in one version or another. */
const DEMOS = ["scripts/demo/customer-journey.ts", "scripts/tour.ts"];

/** The features whose reads no scheduled job changes. */
const AT_REST = ["history", "payment-methods"];

async function runDemo(root, stack) {
  const file = DEMOS.map((path) => join(root, path)).find(existsSync);
  assert(file, `The demo's flow is not at ${DEMOS.join(" or ")}`);
  const { tour } = await import(pathToFileURL(file).href);
  await tour(stack, () => {});
}

/** Runs the release until it has written every story, and gives what it leaves behind. */
async function useRelease(t, release, folder) {
  const [root, dataDir] = [await unpack(release, folder), `${folder}/data`];
  await using old = new ReleasedApp(release, root);
  await old.start(dataDir);
  const stories = await writeStories(old);
  await old.runJob("check-books");
  const reads = await record(stories.flatMap((story) => story.reads));

  await t.step("the stories fill every table, reach every status and use every read", async () => {
    assert.deepEqual(await emptyTables(old.sql), []);
    assert.deepEqual(await unusedValues(old.sql), []);
    assert.deepEqual(unreadRoutes((await old.anyone.get("/openapi.json")).body, reads), []);
  });

  return {
    root,
    stories,
    reads: corrected(reads, release),
    staff: old.staff,
    findings: await openFindings(old.staff),
    // A token names the address that issued it.
    port: Number(new URL(old.apiUrl).port),
    async copyDataDir(name) {
      await succeed(["cp", "-a", dataDir, `${folder}/${name}`]);
      return `${folder}/${name}`;
    },
  };
}

async function openFindings(staff) {
  return ok(await staff.get("/admin/books")).findings;
}

/** Today's code on the release's data. Unlike `App.start`, this changes no setting. */
async function startToday(left, name) {
  const app = new App();
  const log = createLog((line) => app.logs.push(line));
  const dataDir = await left.copyDataDir(name);
  const stack = await startStack({ dataDir, port: left.port, schedule: false, log });
  return Object.assign(app, { stack, apiUrl: stack.apiUrl, sql: stack.sql, gateway: new Wiretap(stack) });
}

async function assertNothingNewIsFound(app, left, jobs) {
  for (const job of jobs) await app.runJob(job);
  const known = left.findings.map(({ id }) => id);
  assert.deepEqual((await openFindings(left.staff)).filter(({ id }) => !known.includes(id)), []);
  await app.assertSound();
}

async function upgrade(t, left) {
  await using app = await startToday(left, "upgraded");

  await t.step("every read gives what it gave", () => assertUnchanged(left.reads));
  await t.step("the books find nothing new", () => assertNothingNewIsFound(app, left, ["check-books"]));
  for (const { name, finish } of left.stories) {
    if (finish) await t.step(name, () => finish(app));
  }
  await t.step("the demo runs", () => runDemo(ROOT, app.stack));
  await t.step("every scheduled job runs, and the books still find nothing new", async () => {
    const jobs = await app.sql`select replace(jobname, 'hazina-', '') from cron.job order by jobid`.values();
    await assertNothingNewIsFound(app, left, [...jobs.flat(), "check-books"]);
  });
}

async function upgradeThroughDev(left) {
  await using dev = await startDev(await left.copyDataDir("dev"), left.port);
  await assertUnchanged(left.reads.filter(({ feature }) => AT_REST.includes(feature)));
  await withSql(dev.dbUrl, async (sql) => {
    const applied = await sql`
      select version || '_' || name || '.sql' from supabase_migrations.schema_migrations order by 1`.values();
    assert.deepEqual(applied.flat(), (await readdir(`${ROOT}supabase/migrations`)).sort());
    await runDemo(ROOT, { apiUrl: dev.apiUrl, secrets: dev, sql });
  });
}

/** The flow is the release's own, since today's may use routes that the release lacks. */
async function upgradeDatabaseFirst(left) {
  await using app = await startToday(left, "hosted");
  await using api = await startReleasedApi(left.root, app.stack.env);
  app.stack.routes.api = api.handler;

  // The release may not know the value that corrects one of its reads.
  for (const read of left.reads.filter(({ correctedBecause }) => !correctedBecause)) {
    const { status, body } = await perform(read);
    assert.equal(status, 200, `${read.path} gives ${status}: ${body.message} (${read.story})`);
  }
  await runDemo(left.root, app.stack);
  await assertNothingNewIsFound(app, left, ["check-books"]);
}

for (const release of releases) {
  Deno.test(`the data of ${nameOf(release)} opens whole`, async (t) => {
    await using folder = await temporaryFolder();
    const left = await useRelease(t, release, folder.path);

    await t.step("on today's code", (t) => upgrade(t, left));
    await t.step("`deno task dev` upgrades it unaided", () => upgradeThroughDev(left));
    await t.step("the release's api works on today's database", () => upgradeDatabaseFirst(left));
  });
}
