import { z } from "zod";
import { type Answer, SafeText, shutsUsOut, succeeded } from "../_shared/selcom/answer.ts";
import { checkOrder, OrderStatus } from "../_shared/selcom/checkout.ts";
import { askForFloat, readFloat } from "../_shared/selcom/payouts.ts";
import type { Services } from "../_shared/services.ts";

const ORDERS_PER_STATEMENT = 2000;

const Start = z.object({ startedAt: z.string(), fromdate: z.string(), todate: z.string() });
const ListedOrder = OrderStatus.extend({ order_id: z.coerce.string().pipe(SafeText) });

/** Compares our books with Selcom's. It changes no money, so it is safe to run at any time. */
export async function reconcile(services: Services): Promise<void> {
  await Promise.all([compareOrders(services), checkFloat(services)]);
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
  const orderIds = orders.map(({ order_id }) => order_id);
  const unlisted = z.string().array().parse(
    await run("books.finish_reconciliation", { orderIds, fromdate, startedAt }),
  );
  await Promise.all(unlisted.map(async (orderId) => {
    const { outcome } = await checkOrder(selcom, orderId);
    if (outcome === "OPEN" || outcome === "NOT_PAID") await run("books.report_unpaid", { orderId });
  }));
}

async function checkFloat(services: Services): Promise<void> {
  const answer = await askForFloat(services.selcom);
  const balance = readFloat(answer);
  await (balance
    ? services.run("books.record_float", { balance })
    : reportSilence(services, "vendor/balance", answer));
}

async function reportSilence({ run }: Services, call: string, answer: Answer): Promise<void> {
  const [kind, problem] = shutsUsOut(answer)
    ? ["SELCOM_REFUSES_US", "Selcom refuses our address or credentials"]
    : ["RECONCILIATION_FAILED", "Selcom could not be reconciled"];
  await run("books.report_condition", { kind, subjectId: call, message: `${problem}: ${answer.message}` });
}
