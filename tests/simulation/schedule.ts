/** The scheduled jobs that a simulation runs. */
import { assert, sleep } from "../support/assert.ts";

export const FREQUENT_JOBS = [
  "poll-payouts",
  "check-top-ups",
  "expire-top-ups",
  "send-notices",
  "send-webhooks",
  "expire-checkouts",
  "end-overdue-orders",
  "take-installments",
  "send-batches",
  "finish-batches",
];
export const SLOW_JOBS = [
  "checkpoint-ledger",
  "add-up-days",
  "seal-ledger",
  "check-seals",
  "check-books",
  "reconcile",
];

/** Starts the schedule's commands, far more often than pg_cron would. They fail while Postgres is down. */
export async function tick({ app: { sql } }, names, everyMs, isOver) {
  const jobs = await sql`select command from cron.job where jobname = any (${
    names.map((name) => `hazina-${name}`)
  })`;
  assert.equal(jobs.length, names.length);
  for (let next = 0; !isOver(); await sleep(100)) {
    if (Date.now() < next) continue;
    for (const { command } of jobs) await sql.unsafe(command).catch(() => {});
    next = Date.now() + everyMs;
  }
}
