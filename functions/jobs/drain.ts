import type { z } from "zod";
import { describeError } from "../_shared/log.ts";
import type { Services } from "../_shared/services.ts";
import type { Allowance } from "./allowance.ts";

/** Claimed together and handled at once, so that no row waits out its lease in a queue. */
const BATCH_SIZE = 25;
/** No batch starts after this, which leaves the last one time to end within the 150 s that a request has. */
const WORK_MS = 45_000;

/** One call to the `jobs` function. */
export interface Call {
  services: Services;
  /** The most rows that it is to handle. */
  limit: number;
  allowance: Allowance;
}

export interface Queue<Row> {
  /** The job that works through it. */
  job: string;
  /** A procedure that leases due rows with `for update skip locked`, so that workers never share one. */
  claim: string;
  row: z.ZodType<Row>;
  /** What one row takes from the allowance. */
  cost: number;
  /** How long one row's outside call may take. */
  timeoutMs: number;
  handle(row: Row): Promise<unknown>;
}

export interface Tally {
  done: number;
  failed: number;
}

/**
 * Works through the due rows. One that throws is left for its lease to run out. If the worker's allowance runs
 * out first, the rest go to a new call, which Supabase gives to a worker that has CPU to spare.
 */
export async function drain<Row>({ services, limit, allowance }: Call, queue: Queue<Row>): Promise<Tally> {
  const { run, log } = services;
  const tally = { done: 0, failed: 0 };
  const deadline = Date.now() + WORK_MS;

  for (let left = limit; left > 0 && Date.now() < deadline; left -= BATCH_SIZE) {
    const wanted = Math.min(left, BATCH_SIZE);
    if (!allowance.take(wanted * queue.cost)) {
      await run("jobs.call", { job: queue.job, limit: left });
      break;
    }
    const rows = queue.row.array().parse(
      await run(queue.claim, { limit: wanted, timeoutMs: queue.timeoutMs }),
    );
    for (const result of await Promise.allSettled(rows.map(queue.handle))) {
      if (result.status === "rejected") {
        log("error", "job.row_failed", { error: describeError(result.reason) });
      }
      tally[result.status === "rejected" ? "failed" : "done"]++;
    }
    if (rows.length < wanted) break;
  }
  return tally;
}
