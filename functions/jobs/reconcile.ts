import { z } from "zod";
import { type Answer, isOurFault, SafeText, succeeded } from "../_shared/selcom/answer.ts";
import { OrderStatus } from "../_shared/selcom/checkout.ts";
import type { Services } from "../_shared/services.ts";
import { checkFloat } from "./float.ts";

const ORDERS_PER_STATEMENT = 10_000;

/** A call takes no further day after this many orders, or this long. The next minute's call goes on. */
const ORDERS_PER_CALL = 30_000;
const CALL_MS = 30_000;

const Claim = z.object({ day: z.string(), startedAt: z.string() }).nullable();
const ListedOrder = z.object({
  order_id: z.coerce.string(),
  payment_status: z.string(),
  amount: z.unknown().optional(),
});

/** Starts comparing our books with Selcom's. It changes no money, so it is safe to run at any time. */
export async function reconcile(services: Services): Promise<void> {
  await services.run("books.start_reconciliation");
  const [, silence] = await Promise.all([reconcileDays(services), checkFloat(services)]);
  if (silence) await reportSilence(services, "vendor/balance", silence);
}

export async function reconcileDays(services: Services): Promise<void> {
  const deadline = Date.now() + CALL_MS;
  for (let compared = 0; compared < ORDERS_PER_CALL && Date.now() < deadline;) {
    const claim = Claim.parse(await services.run("books.claim_day"));
    if (!claim) return;
    const answer = await services.selcom.get("/checkout/list-orders", {
      fromdate: claim.day,
      todate: claim.day,
    });
    if (!succeeded(answer)) return await reportSilence(services, "list-orders", answer);
    await compareDay(services, answer, claim);
    compared += answer.data.length;
  }
}

async function compareDay(
  services: Services,
  answer: Answer,
  { day, startedAt }: NonNullable<z.output<typeof Claim>>,
): Promise<void> {
  const readOrder = orderReader();
  const vouchedFor: string[] = [];
  let unread = 0;
  for (let start = 0; start < answer.data.length; start += ORDERS_PER_STATEMENT) {
    const listed = answer.data.slice(start, start + ORDERS_PER_STATEMENT);
    const orders = listed.map(readOrder).filter((order) => order !== undefined);
    await services.run("books.compare_orders", { orders, startedAt });
    for (const [id, , amount] of orders) if (amount !== null) vouchedFor.push(id);
    unread += listed.length - orders.length;
  }
  if (unread > 0) {
    await reportSilence(services, "list-orders", { ...answer, message: "Some orders could not be read" });
  }

  await services.run("books.finish_day", { day, orderIds: vouchedFor.join(" "), startedAt });
}

/** Parsing is the slow part, and a day's orders share few statuses and amounts, so each pair is parsed once. */
function orderReader(): (listed: unknown) => [id: string, status: string, amount: string | null] | undefined {
  const read = new Map<string, z.output<typeof OrderStatus>>();
  return (listed) => {
    const order = ListedOrder.safeParse(listed).data;
    if (!order) return undefined;
    const key = `${order.payment_status}/${order.amount}`;
    const state = read.get(key) ?? OrderStatus.parse(order);
    read.set(key, state);
    return [
      /^\w{1,300}$/.test(order.order_id) ? order.order_id : SafeText.parse(order.order_id),
      state.payment_status,
      state.amount,
    ];
  };
}

/** Opens a finding, unless Selcom refused our access: the client has reported that as SELCOM_REFUSES_US. */
async function reportSilence({ report }: Services, call: string, answer: Answer): Promise<void> {
  if (isOurFault(answer)) return;
  await report("RECONCILIATION_FAILED", call, `Selcom could not be reconciled: ${answer.message}`);
}
