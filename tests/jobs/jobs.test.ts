import { createHmac } from "node:crypto";
import { useApp } from "../support/app.ts";
import { assert, atOnce, ok } from "../support/assert.ts";
import { newPhone } from "../support/user.ts";
import { htmlPage } from "../support/wiretap.ts";

const app = useApp();

async function callJob(name, secret, header = "X-Jobs-Secret") {
  const headers = secret ? { [header]: secret } : {};
  const response = await fetch(`${app.apiUrl}/functions/v1/jobs/${name}`, { method: "POST", headers });
  await response.text();
  return response.status;
}

const enqueue = (phone, count = 1) =>
  app.sql`select notices.enqueue(${phone}, 'Notice ' || n) from generate_series(1, ${count}::int) n`;

Deno.test("the jobs function refuses a caller without its secret", async () => {
  const { jobsSecret, secretKey } = app.stack.secrets;
  assert.deepEqual([
    await callJob("notices"),
    await callJob("notices", secretKey),
    await callJob("notices", jobsSecret),
  ], [401, 401, 200]);
});

Deno.test("pg_net's queue holds no secret, only a signature that is good for one job and soon expires", async () => {
  const { jobsSecret } = app.stack.secrets;
  const { headers } = await app.sql.begin(async (sql) => {
    await sql`select jobs.call('notices', 1)`;
    return (await sql`delete from net.http_request_queue returning headers`)[0];
  });
  assert(!JSON.stringify(headers).includes(jobsSecret));

  const signature = headers["X-Jobs-Signature"];
  const [expires, digest] = signature.split(".");
  const past = Math.floor(Date.now() / 1000) - 1;
  const expired = `${past}.${createHmac("sha256", jobsSecret).update(`notices.${past}`).digest("hex")}`;
  assert(expires - past < 180);
  assert.deepEqual([
    await callJob("notices", signature, "X-Jobs-Signature"),
    await callJob("diagnosis", signature, "X-Jobs-Signature"),
    await callJob("notices", `${Number(expires) + 1}.${digest}`, "X-Jobs-Signature"),
    await callJob("notices", expired, "X-Jobs-Signature"),
  ], [200, 401, 401, 401]);
});

Deno.test("a round that would outgrow one worker's CPU hands the rest to new calls, and loses nothing", async () => {
  await enqueue(newPhone(), 300);
  await app.runJob("send-notices");
  const calls = app.logs.map((line) => JSON.parse(line)).filter(({ event }) => event === "job.finished");
  assert.deepEqual(calls.map(({ done }) => done).sort(), [250, 50]);
  assert.equal(new Set(app.gateway.sentTo("/sms/").map(({ message }) => message)).size, 300);
});

Deno.test("every job runs on a whole-minute schedule", async () => {
  for (const { jobname, schedule } of await app.sql`select * from cron.job`) {
    assert.equal(schedule.split(" ").length, 5);
    await app.runJob(jobname.replace("hazina-", ""));
  }
  assert.deepEqual(app.logs.filter((line) => !line.includes('"level":"info"')), []);
});

Deno.test("no function is called when nothing is due", async () => {
  for (const job of ["poll-payouts", "check-top-ups", "send-notices"]) await app.runJob(job);
  assert.deepEqual(app.logs, []);
});

Deno.test("an SMS outage loses no notice, and none is sent twice", async () => {
  const phone = newPhone();
  await enqueue(phone);
  app.gateway.on("/sms/", htmlPage(503));
  await app.runJob("send-notices");
  app.gateway.restore();
  for (const _ of [1, 2]) {
    await app.sql`update notices.outbox set next_attempt_at = now()`;
    await app.runJob("send-notices");
  }
  assert.deepEqual((await app.handset(phone)).messages.map(({ text }) => text), ["Notice 1"]);
});

Deno.test("a notice that cannot be sent for a week becomes a finding", async () => {
  await enqueue(newPhone());
  const [{ id }] = await app
    .sql`update notices.outbox set created_at = now() - interval '8 days' returning id`;
  app.gateway.on("/sms/", htmlPage(503));
  await app.runJob("send-notices");
  assert.deepEqual(await app.findings(id), ["NOTICE_UNDELIVERED"]);
});

Deno.test("workers that run at once share no row", async () => {
  await enqueue(newPhone(), 120);
  await atOnce(4, () => callJob("notices", app.stack.secrets.jobsSecret));
  const sent = app.gateway.sentTo("/sms/").map(({ message }) => message);
  assert.deepEqual([sent.length, new Set(sent).size], [120, 120]);
});

Deno.test("pruning removes what is spent, and keeps what still counts", async () => {
  const [old, recent] = [await app.user(), await app.user()];
  for (const user of [old, recent]) ok(await user.startAddingChannel());
  await app.sql`update otp.codes set expires_at = now() - interval '25 hours' where user_id = ${old.id}`;
  await app.sql`update api.rate_counters set resets_at = now() where caller_id = ${old.id}`;
  await app.sql`insert into cron.job_run_details (start_time) values (now() - interval '4 days'), (now())`;
  for (const job of ["prune-otps", "prune-rate-counters", "prune-cron-log"]) await app.runJob(job);

  const left = await app.sql`
    select user_id from otp.codes union select caller_id from api.rate_counters`.values();
  assert.deepEqual([left.flat().includes(old.id), left.flat().includes(recent.id)], [false, true]);
  assert.equal((await app.sql`select from cron.job_run_details`).length, 1);
});
