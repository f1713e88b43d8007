import { z } from "zod";
import { checkOrder } from "../selcom/checkout.ts";
import type { Services } from "../services.ts";

export const TopUpToCheck = z.object({ orderId: z.string(), wasCredited: z.boolean() });

/**
 * Asks Selcom about an order and applies the answer. Webhooks, polling apps and the job all come through
 * here, and nothing else credits a top-up by itself. Gives the request as it then stands.
 */
export async function checkTopUp(
  { selcom, run }: Services,
  topUp: z.output<typeof TopUpToCheck>,
  timeoutMs?: number,
): Promise<unknown> {
  return await run("collection.record_check", {
    ...topUp,
    ...await checkOrder(selcom, topUp.orderId, timeoutMs),
  });
}
