import { Cron } from "croner";
import type { Sql } from "postgres";
import { z } from "zod";
import { describeError, type Log } from "../../functions/_shared/log.ts";

const Job = z.object({ jobid: z.string(), jobname: z.string(), schedule: z.string(), command: z.string() });
type Job = z.output<typeof Job>;

/** Stands in for pg_cron's scheduler: each minute it runs the commands in `cron.job` that are due. */
export function startCron(sql: Sql, log: Log, stopped: AbortSignal): void {
  function warn(error: unknown): void {
    // Stopping the stack cuts off any job that is running, which is no fault.
    if (!stopped.aborted) log("warn", "cron.failed", { error: describeError(error) });
  }

  async function run({ jobid, jobname, command }: Job): Promise<void> {
    const startedAt = new Date();
    const failure = await sql.unsafe(command).then(() => null, describeError);
    if (failure) warn(`${jobname}: ${failure}`);
    await sql`
      insert into cron.job_run_details (jobid, command, status, return_message, start_time, end_time)
      values (${jobid}, ${command}, ${failure ? "failed" : "succeeded"}, ${failure}, ${startedAt}, now())`;
  }

  const ticker = new Cron("* * * * *", { protect: true, catch: warn }, async () => {
    const minute = new Date(Math.floor(Date.now() / 60_000) * 60_000);
    for (const job of Job.array().parse(await sql`select * from cron.job where active order by jobid`)) {
      if (new Cron(job.schedule, { timezone: "UTC" }).match(minute)) await run(job);
    }
  });
  // A stack that has been stopped for a while has work waiting.
  ticker.trigger();
  stopped.addEventListener("abort", () => ticker.stop());
}
