import { checkOrder } from "../selcom/checkout.ts";
import type { Services } from "../services.ts";

/**
 * Asks Selcom about an order and applies the answer. Webhooks, polling apps and the job all come through
 * here, and nothing else credits a top-up by itself. Gives the request as it then stands.
 */
export async function checkTopUp(
  { selcom, run }: Services,
  orderId: string,
  timeoutMs?: number,
): Promise<unknown> {
  return await run("collection.record_check", { orderId, ...await checkOrder(selcom, orderId, timeoutMs) });
}
