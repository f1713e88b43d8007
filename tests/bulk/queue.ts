import { useApp } from "../support/app.ts";
import { bodyOf, readBatch, sendBatch } from "../support/batches.ts";
import { selcomSays } from "../support/wiretap.ts";

export const app = useApp();

// What one test leaves queued or has just sent would count against the next one's pace and float.
Deno.test.afterEach(async () => {
  await app.stack.net.settle();
  await app.sql`select bulk.refund_unsent(id) from bulk.batches`;
  await app.sql`update bulk.rows set taken_at = '-infinity'`;
  await app.sql`update treasury.reported_float set refused_at = null`;
});

export const rows = (count) => Array.from({ length: count }, () => ({}));
export const sends = () => app.gateway.sentTo("/process");
export const floatIs = (balance) =>
  app.gateway.on("/vendor/balance", selcomSays("000", "SUCCESS", "", { data: [{ balance }] }));

/** Runs the jobs that send and finish batches, and gives the batch as it then is. */
export async function work(merchant, batch) {
  await app.stack.net.settle();
  for (const job of ["send-batches", "finish-batches"]) await app.runJob(job);
  return await readBatch(merchant, batch);
}

/** A batch of which nothing has been sent. */
export async function queued(merchant, given) {
  floatIs("0");
  const batch = bodyOf(await sendBatch(merchant, given));
  await app.stack.net.settle();
  app.gateway.restore();
  return batch;
}
