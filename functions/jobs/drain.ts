import type { z } from "zod";
import { describeError } from "../_shared/log.ts";
import type { Services } from "../_shared/services.ts";

/** Claimed together and handled at once, so that no row waits out its lease in a queue. */
const BATCH_SIZE = 25;
/** No batch starts after this, which leaves the last one time to end within the 150 s that a request has. */
const WORK_MS = 45_000;

export interface Queue<Row> {
  /** A procedure that leases due rows with `for update skip locked`, so that workers never share one. */
  claim: string;
  row: z.ZodType<Row>;
  /** How long one row's outside call may take. */
  timeoutMs: number;
  handle(row: Row): Promise<unknown>;
}

export interface Tally {
  done: number;
  failed: number;
}

/** Works through up to `limit` due rows. One that throws is left for its lease to run out. */
export async function drain<Row>({ run, log }: Services, limit: number, queue: Queue<Row>): Promise<Tally> {
  const tally = { done: 0, failed: 0 };
  const deadline = Date.now() + WORK_MS;

  for (let left = limit; left > 0 && Date.now() < deadline; left -= BATCH_SIZE) {
    const wanted = Math.min(left, BATCH_SIZE);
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
