import { z } from "zod";
import { type Answer, isOurFault, SafeText, succeeded } from "../_shared/selcom/answer.ts";
import { OrderStatus } from "../_shared/selcom/checkout.ts";
import type { Services } from "../_shared/services.ts";
import { checkTopUp } from "../_shared/settlement/top-ups.ts";
import { checkFloat } from "./float.ts";

const ORDERS_PER_STATEMENT = 2000;

const Start = z.object({ startedAt: z.string(), fromdate: z.string(), todate: z.string() });
const ListedOrder = OrderStatus.extend({ order_id: z.coerce.string().pipe(SafeText) });

/** Compares our books with Selcom's. It changes no money, so it is safe to run at any time. */
export async function reconcile(services: Services): Promise<void> {
  const [, silence] = await Promise.all([compareOrders(services), checkFloat(services)]);
  if (silence) await reportSilence(services, "vendor/balance", silence);
}

async function compareOrders(services: Services): Promise<void> {
  const { run, selcom } = services;
  const { startedAt, fromdate, todate } = Start.parse(await run("books.start_reconciliation"));
  const answer = await selcom.get("/checkout/list-orders", { fromdate, todate });
  if (!succeeded(answer)) return await reportSilence(services, "list-orders", answer);

  const orders = answer.data.flatMap((order) => ListedOrder.safeParse(order).data ?? []);
  if (orders.length < answer.data.length) {
    await reportSilence(services, "list-orders", { ...answer, message: "Some orders could not be read" });
  }
  for (let start = 0; start < orders.length; start += ORDERS_PER_STATEMENT) {
    await run("books.compare_orders", {
      orders: orders.slice(start, start + ORDERS_PER_STATEMENT),
      startedAt,
    });
  }
  const orderIds = orders.filter(({ amount }) => amount !== null).map(({ order_id }) => order_id);
  const unvouched = z.string().array().parse(
    await run("books.finish_reconciliation", { orderIds, fromdate, startedAt }),
  );
  await Promise.all(unvouched.map((orderId) => checkTopUp(services, { orderId, wasCredited: true })));
}

/** A call that Selcom turned away is a finding already. */
async function reportSilence({ report }: Services, call: string, answer: Answer): Promise<void> {
  if (isOurFault(answer)) return;
  await report("RECONCILIATION_FAILED", call, `Selcom could not be reconciled: ${answer.message}`);
}
