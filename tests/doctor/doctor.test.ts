import { Worker } from "../../functions/_shared/services.ts";
import { createJobs } from "../../functions/jobs/app.ts";
import { examine } from "../../scripts/examine.ts";
import { storeInVault } from "../../supabase/local/schema.ts";
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { run } from "../support/process.ts";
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

Deno.test("a wrong variable is named to the doctor, and to nobody else", async () => {
  const [worker, original] = [
    new Worker({ ...app.stack.env, APP_SECRET: "short" }, () => {}),
    app.stack.routes.jobs,
  ];
  app.stack.routes.jobs = createJobs(worker).fetch;
  assert.deepEqual(await complaints(), { Secrets: "APP_SECRET must have at least 32 characters" });
  assert.doesNotMatch(
    await (await fetch(`${app.apiUrl}/functions/v1/jobs/diagnosis`, { method: "POST" })).text(),
    /APP_SECRET/,
  );
  app.stack.routes.jobs = original;
  await worker.sql.end();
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
    "Schedule": "missing or paused: hazina-poll-payouts",
    "Last runs": "hazina-check-books failed: disk full",
    "Secrets": "The jobs secret is missing or wrong.",
  });
  assert.match((await doctor({ DATA_DIR: "/nowhere" })).output, /Set DATABASE_URL/);
});
