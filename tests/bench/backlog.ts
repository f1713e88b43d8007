/** A backlog in every queue at once, on workers that are shared and retired as Supabase's are. Linux only. */
import { assert, sleep } from "../support/assert.ts";
import { FunctionProcess } from "../support/process.ts";
import { selcomSays } from "../support/wiretap.ts";
import { timed, usageOf } from "./measure.ts";
import { checkBooks, startFunded } from "./seed.ts";

const ROWS_DUE = 2000;
const RETIRE_AFTER_CPU_MS = 1000;

async function fillQueues({ sql }) {
  await sql.unsafe(`
    do $$ declare v_id uuid; begin
      for n in 1..${ROWS_DUE} loop
        perform set_config('request.jwt.claim.sub', md5(n::text)::uuid::text, true);
        insert into disbursement.payouts (kind, fingerprint, amount, destination, holder_name)
        values ('WITHDRAWAL', '', 1000, '255600000000', 'Payee') returning id into v_id;
        perform disbursement.debit(v_id, 0);
        insert into collection.requests (idempotency_key, fingerprint, channel, amount, expires_at, next_check_at)
        values ('backlog', '', 'CARD', 1000, now() + interval '1 day', now());
        perform notices.enqueue('255600000000', 'Notice ' || n);
      end loop;
      update disbursement.payouts set next_poll_at = now() where status = 'PROCESSING';
    end $$`);
}

/** Calls share one worker until it has used a second of CPU. The CPU that Deno takes to start is not counted. */
function shareWorkers(app, cleanUp) {
  const workers = [];
  const cpuMs = async (worker) => (await usageOf(worker)).cpuMs - worker.startMs;
  let choosing;
  async function choose() {
    if (workers.length === 0 || await cpuMs(workers.at(-1)) >= RETIRE_AFTER_CPU_MS) {
      const worker = cleanUp.use(new FunctionProcess("jobs", { ...app.stack.env, DATABASE_POOL_SIZE: "4" }));
      workers.push(Object.assign(await worker.start(), { startMs: (await usageOf(worker)).cpuMs }));
    }
    return workers.at(-1);
  }
  app.stack.routes.jobs = async (request) =>
    (await (choosing = Promise.resolve(choosing).then(choose))).handler(request);
  return () => Promise.all(workers.map(cpuMs));
}

export async function runBacklog(report) {
  report.progress("Measuring: payouts");
  await using app = await startFunded();
  await using cleanUp = new AsyncDisposableStack();
  await app.settings({ collectionPollSeconds: 3600 });
  await fillQueues(app);
  app.gateway.on("/query", () => sleep(200).then(selcomSays("000", "SUCCESS")));
  app.gateway.on("/order-status", () => sleep(200).then(selcomSays("404", "FAIL")));
  const cpuOfEachWorker = shareWorkers(app, cleanUp);

  const { ms } = await timed(() =>
    Promise.all(["poll-payouts", "check-top-ups", "send-notices"].map((job) => app.runJob(job)))
  );
  // Settling the payouts made as many notices again.
  await app.runJob("send-notices");
  const [left] = await app.sql`
    select (select count(*)::int from disbursement.payouts where next_poll_at is not null) as payouts,
      (select count(*)::int from collection.requests where next_check_at < now() + interval '30 minutes') as "topUps",
      (select count(*)::int from notices.outbox) as notices`;
  assert.deepEqual(left, { payouts: 0, topUps: 0, notices: 0 });
  app.gateway.restore();
  const cpu = await cpuOfEachWorker();
  report.figure(
    `${ROWS_DUE} rows in each of three queues, done in`,
    ms / 1000,
    "s",
    180,
    `${cpu.length} workers`,
  );
  report.figure("  most CPU of one shared worker", Math.max(...cpu) / 1000, "s", 2);
  await checkBooks(app);
}
