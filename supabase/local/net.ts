import type { Sql } from "postgres";
import { z } from "zod";
import { describeError, type Log } from "../../functions/_shared/log.ts";

const Queued = z.object({
  url: z.string(),
  body: z.unknown(),
  headers: z.record(z.string(), z.string()),
  timeout_milliseconds: z.number(),
});

export interface Net {
  /** Sends what is queued, and waits until every request has been answered. */
  settle(): Promise<void>;
}

/** Stands in for pg_net's worker. Like it, this never retries. */
export async function startNet(sql: Sql, log: Log, stopped: AbortSignal): Promise<Net> {
  const inFlight = new Set<Promise<void>>();

  async function post({ url, body, headers, timeout_milliseconds }: z.output<typeof Queued>): Promise<void> {
    const signal = AbortSignal.any([stopped, AbortSignal.timeout(timeout_milliseconds)]);
    await (await fetch(url, { method: "POST", headers, body: JSON.stringify(body), signal })).arrayBuffer();
  }

  function sendQueued(): void {
    const sending = sql`delete from net.http_request_queue returning *`
      .then(async (rows) => void await Promise.all(rows.map((row) => post(Queued.parse(row)))))
      .catch((error) => void (stopped.aborted || log("warn", "net.failed", { error: describeError(error) })))
      .finally(() => inFlight.delete(sending));
    inFlight.add(sending);
  }

  await sql.listen("net_requests", sendQueued, sendQueued);
  return {
    async settle() {
      // A request may queue another before it is answered.
      do {
        sendQueued();
        while (inFlight.size > 0) await Promise.all(inFlight);
      } while ((await sql`select from net.http_request_queue`).length > 0 || inFlight.size > 0);
    },
  };
}
