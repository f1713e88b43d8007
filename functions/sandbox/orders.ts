import type { Sql } from "postgres";
import { z } from "zod";
import { scenarioOf } from "./scenarios.ts";

const Order = z.object({
  order_id: z.string(),
  amount: z.string(),
  buyer_phone: z.string(),
  webhook: z.string().nullable(),
  payment_status: z.string(),
  redirect_url: z.string().nullable(),
  cancel_url: z.string().nullable(),
});
type Order = z.output<typeof Order>;

/** The customer's answer to an order. Undefined if it was already answered, or if there is no such order. */
export async function answerOrder(sql: Sql, orderId: string, pays: boolean): Promise<Order | undefined> {
  const [row] = await sql`
    update sandbox.orders set payment_status = ${pays ? "COMPLETED" : "USERCANCELLED"}
    where order_id = ${orderId} and payment_status = 'PENDING'
    returning *`;
  const order = Order.optional().parse(row);
  // Like Selcom, the simulator tells only of success.
  if (order && pays) await deliverWebhook(order);
  return order;
}

/** Unsigned, as real ones have been seen to come, and never retried. */
async function deliverWebhook(order: Order): Promise<void> {
  if (!order.webhook || scenarioOf(order.buyer_phone) === "no-webhook") return;
  const body = JSON.stringify({
    transid: `SIM${order.order_id.slice(-8)}`,
    order_id: order.order_id,
    reference: "0281121212",
    result: "SUCCESS",
    resultcode: "000",
    payment_status: "COMPLETED",
    amount: order.amount,
    channel: "SANDBOX",
    phone: order.buyer_phone,
  });
  await fetch(order.webhook, { method: "POST", headers: { "Content-Type": "application/json" }, body })
    .then((response) => response.body?.cancel(), () => {});
}
