import { loadConfig } from "../../functions/_shared/config.ts";
import { examine } from "../../scripts/doctor/checks.ts";
import { checkControls } from "../../scripts/doctor/controls.ts";
import { storeInVault } from "../../supabase/local/schema.ts";
import { startLive, useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { run } from "../support/process.ts";
import { redeploy } from "../support/redeploy.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";

const app = useApp();
const doctor = (env) => run([Deno.execPath(), "task", "doctor"], { env });
const complaints = async () =>
  Object.fromEntries(
    (await examine(app.sql)).filter(({ remedy }) => remedy).map(({ subject, state }) => [subject, state]),
  );

Deno.test("a sound deployment passes, and nothing is sent or paid to find that out", async () => {
  const { code, output } = await doctor({ DATA_DIR: app.stack.dataDir });
  assert.equal(code, 0, output);
  assert.match(output, /ok {4}SMS credit: 100000/);
  assert.deepEqual(app.gateway.calls.map(({ path }) => path.split("/").at(-1)).sort(), [
    "balance",
    "balance",
    "order-status",
    "query",
    "query",
    "query",
  ]);
});

Deno.test("a refused address, a low float and no SMS credit are each named, with a remedy", async () => {
  app.gateway.on(
    "/order-status",
    selcomSays("403", "FAIL", "Source IP not whitelisted (4032)", { status: 403 }),
  );
  app.gateway.on("/vendor/balance", selcomSays("000", "SUCCESS", "", { data: [{ balance: "5000" }] }));
  app.gateway.on("/sms/", () => Response.json({ data: { credit_balance: "0" } }));
  assert.deepEqual(await complaints(), {
    "Selcom collections": "Source IP not whitelisted (4032)",
    "Float": "only 5,000 TZS",
    "SMS credit": "only 0",
  });

  app.gateway.on("/balance", htmlPage(502));
  const { code, output } = await doctor({ DATABASE_URL: app.stack.dbUrl });
  assert.equal(code, 1);
  assert.match(
    output,
    /FAIL {2}Selcom payouts: .*\n +Check the SELCOM_ secrets[^]*FAIL {2}SMS credit: could not be read/,
  );
});

Deno.test("each payout product that is not enabled is named, though the float can be read", async () => {
  const message = "API endpoint not enabled for the vendor (4035)";
  app.gateway.on("/qwiksend/query", selcomSays("403", "FAIL", message, { status: 403 }));
  assert.deepEqual(await complaints(), { "Payouts to banks": message });
  app.gateway.on("/query", selcomSays("4035", "FAIL", message));
  assert.deepEqual(Object.keys(await complaints()), [
    "Payouts to wallets",
    "Payouts to Selcom Pesa",
    "Payouts to banks",
  ]);
});

Deno.test("a sender id of more than 11 characters is named", async () => {
  await using _jobs = redeploy(app, "jobs", { SMS_SENDER: "HAZINA WALLET LTD" });
  assert.deepEqual(await complaints(), {
    "SMS sender": '"HAZINA WALLET LTD" has 17 characters, and the limit is 11',
  });
});

Deno.test("spaces and line ends around a value do no harm, and change no key", async () => {
  const padded = Object.fromEntries(
    Object.entries({
      ...app.stack.env,
      SMS_SENDER: "HAZINA CASH",
      SMS_PROVIDER: "beem",
      SELCOM_PROXY_URL: "",
    })
      .map(([name, value]) => [name, ` ${value ?? ""}\r\n`]),
  );
  await using _jobs = redeploy(app, "jobs", padded);
  assert.deepEqual(await complaints(), {});
  assert.equal(loadConfig(padded, true).STORAGE_SECRET, padded.STORAGE_SECRET);
});

Deno.test("a wrong variable is named to the doctor, and to nobody else", async () => {
  await using _jobs = redeploy(app, "jobs", { APP_SECRET: "short" });
  assert.deepEqual(await complaints(), { Secrets: "APP_SECRET must have at least 32 characters" });
  assert.doesNotMatch(
    await (await fetch(`${app.apiUrl}/functions/v1/jobs/diagnosis`, { method: "POST" })).text(),
    /APP_SECRET/,
  );
});

Deno.test("a function that cannot make its connection secure says so", async () => {
  await using _jobs = redeploy(app, "jobs", { DATABASE_URL: `${app.stack.dbUrl}?sslmode=require` });
  const { state, remedy } = (await examine(app.sql)).find(({ subject }) => subject === "Connection");
  assert.match(state, /SSL|TLS|secure/i);
  assert.match(remedy, /sslmode/);
});

Deno.test("a restore that lost the CLI's list of migrations is told from a missing migration", async () => {
  await app.sql`alter schema supabase_migrations rename to lost`;
  const [{ remedy }] = await examine(app.sql);
  await app.sql`alter schema lost rename to supabase_migrations`;
  assert.match(remedy, /migration repair --remote --status applied 20261220000000 /);
});

Deno.test("a schedule that has stopped is not blamed on the function", async () => {
  await app.sql`update books.progress set checked_at = now() - interval '1 hour'`;
  assert.match(
    (await examine(app.sql)).find(({ subject }) => subject === "API").remedy,
    /^pg_cron is not running/,
  );
  await app.runJob("check-books");
});

Deno.test("a secret that differs from Vault's, a missing job and a failed run are named", async () => {
  await storeInVault(app.sql, "hazina_jobs_secret", "another");
  await app.sql`select cron.unschedule('hazina-poll-payouts')`;
  await app.sql`
    insert into cron.job_run_details (jobid, status, return_message)
    select jobid, 'failed', 'disk full' from cron.job where jobname = 'hazina-check-books'`;
  assert.deepEqual(await complaints(), {
    "Schedule": "missing, off or changed: hazina-poll-payouts",
    "API": "The database answers, but a job is not as the migrations made it.",
    "Last runs": "hazina-check-books failed: disk full",
    "Secrets": "The jobs secret is missing or wrong.",
  });
  assert.match((await doctor({ DATA_DIR: "/nowhere" })).output, /Set DATABASE_URL/);
});

Deno.test("a live service is urged to turn its controls on, and to have someone to alert", async () => {
  await using live = await startLive();
  const urged = async () =>
    (await checkControls(live.sql)).filter(({ advice }) => advice).map(({ state }) => state);
  await live.settings({ maxBalance: 1e7, dailyTopUpLimit: 1e6, cardHoldSeconds: 60 });
  assert.deepEqual(await urged(), [
    "off: approvalThreshold, staffNeedSecondFactor",
    "nobody is told of a finding",
  ]);
  await live.admin();
  await live.settings({ approvalThreshold: 1e6, staffNeedSecondFactor: true });
  assert.deepEqual(await urged(), []);
});
