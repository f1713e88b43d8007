import { z } from "zod";
import type { Arguments } from "../_shared/database.ts";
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
  /** The call that takes up what this one cannot. There is at most one, however many queues it drains. */
  followUp?: Promise<unknown>;
}

interface Queue<Row> {
  /** The job that works through it. */
  job: string;
  /** A procedure that leases due rows with `for update skip locked`, so that workers never share one. Each has an `id`. */
  claim: string;
  /** More arguments for it. */
  claimWith?: Arguments;
  /** It may hold rows back for a moment, so only an empty claim means that there is no more to do. */
  isPaced?: boolean;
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

const Claimed = z.looseObject({ id: z.coerce.string() }).array();

/** A row that fails is left for its lease to run out, and is counted, so that it cannot fail quietly for ever. */
async function attempt<Row>(
  { run, log }: Services,
  queue: Queue<Row>,
  row: { id: string },
): Promise<boolean> {
  try {
    await queue.handle(queue.row.parse(row));
    return true;
  } catch (cause) {
    const failure = { job: queue.job, subjectId: row.id, error: describeError(cause) };
    log("error", "job.row_failed", failure);
    // If this fails too the database is down, which is no fault of the row's.
    await run("jobs.record_failure", failure).catch(() => {});
    return false;
  }
}

/**
 * Works through the due rows. If the worker's allowance runs out first, the rest go to a new call, which Supabase
 * gives to a worker that has CPU to spare.
 */
export async function drain<Row>(call: Call, queue: Queue<Row>): Promise<Tally> {
  const { services, limit, allowance } = call;
  const { run } = services;
  const tally = { done: 0, failed: 0 };
  const deadline = Date.now() + WORK_MS;

  for (let left = limit; left > 0 && Date.now() < deadline; left -= BATCH_SIZE) {
    const wanted = Math.min(left, BATCH_SIZE);
    if (!allowance.take(wanted * queue.cost)) {
      await (call.followUp ??= run("jobs.call", { job: queue.job, limit: left }));
      break;
    }
    const rows = Claimed.parse(
      await run(queue.claim, { ...queue.claimWith, limit: wanted, timeoutMs: queue.timeoutMs }),
    );
    allowance.giveBack((wanted - rows.length) * queue.cost);
    for (const isDone of await Promise.all(rows.map((row) => attempt(services, queue, row)))) {
      tally[isDone ? "done" : "failed"]++;
    }
    if (rows.length < (queue.isPaced ? 1 : wanted)) break;
  }
  return tally;
}
