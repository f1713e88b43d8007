import { Buffer } from "node:buffer";
import { type Context, Hono } from "hono";
import { answerOrder } from "./orders.ts";
import { type Scenario, scenarioOf } from "./scenarios.ts";
import { fail, outlastTheCaller, reply, signed, type Simulator, succeed, turnAway } from "./wire.ts";

const ORDER_FIELDS = [
  "vendor",
  "order_id",
  "buyer_email",
  "buyer_name",
  "buyer_phone",
  "amount",
  "currency",
  "no_of_items",
];
const BILLING_FIELDS = [
  "firstname",
  "lastname",
  "address_1",
  "city",
  "state_or_region",
  "postcode_or_pobox",
  "country",
  "phone",
]
  .map((name) => `billing.${name}`);

/**
 * The issuer's host is the one that is known to reach this project from outside it. Under `supabase start` the
 * issuer's port is pinned, and the gateway names the real one, even on a call from inside Docker.
 */
function cardPage({ var: { config, fields }, req }: Context<Simulator>): string {
  const page = new URL(`/functions/v1/sandbox/orders/${fields.order_id}`, config.AUTH_ISSUER);
  if (page.port) page.port = req.header("X-Forwarded-Port") ?? page.port;
  return page.href;
}

function decode(base64?: string): string | null {
  return base64 ? Buffer.from(base64, "base64").toString() : null;
}

async function createOrder(c: Context<Simulator>): Promise<Response> {
  const { sql, fields } = c.var;
  const created = await sql`
    insert into sandbox.orders (order_id, amount, buyer_phone, takes_cards, webhook, redirect_url, cancel_url)
    values (${fields.order_id}, ${fields.amount}, ${fields.buyer_phone}, ${"payment_methods" in fields},
      ${decode(fields.webhook)}, ${decode(fields.redirect_url)}, ${decode(fields.cancel_url)})
    on conflict do nothing`;
  if (created.count === 0) return fail("409", "Duplicate order_id");

  return succeed("Order creation successful", [{
    payment_token: "63000001",
    payment_gateway_url: btoa(cardPage(c)),
  }]);
}

/** An order's status once it has been prompted, and after it has been asked about once. */
const COURSES: Partial<Record<Scenario, [string, string | null]>> = {
  "slow-success": ["INPROGRESS", "COMPLETED"],
  "slow-failure": ["INPROGRESS", "REJECTED"],
  "ambiguous": ["INPROGRESS", null],
  "reversal": ["PENDING", "REJECTED"],
  "failed": ["FAILED", null],
};

async function prompt(c: Context<Simulator>): Promise<Response> {
  const { sql, fields: { order_id: orderId, msisdn } } = c.var;
  const scenario = scenarioOf(msisdn);
  if (scenario === "refusal" || scenario === "unknown-account") return fail("010", "Subscriber not found");

  if (scenario === "our-fault") return turnAway(403, "API endpoint not enabled for the vendor (4035)");

  const [status, nextStatus] = COURSES[scenario] ?? ["PENDING", null];
  const prompted = await sql`
    update sandbox.orders set
      prompted_phone = ${msisdn},
      payment_status = ${status},
      next_status = ${nextStatus},
      amount = case when ${scenario === "wrong-amount"} then amount / 2 else amount end
    where order_id = ${orderId} and payment_status = 'PENDING'`;
  if (prompted.count === 0) return fail("404", "Order not found");

  // These numbers enter their PIN by themselves.
  if (["success", "timeout", "no-webhook", "wrong-amount", "reversal"].includes(scenario)) {
    await answerOrder(sql, orderId, true);
  }
  if (scenario === "timeout") await outlastTheCaller(c);
  // Production has been seen to give either, and neither is a payment.
  return c.req.path.endsWith("/wallet-payment")
    ? succeed("Wallet push successful")
    : reply("111", "PENDING", "Request in progress");
}

async function orderStatus({ var: { sql, fields } }: Context<Simulator>): Promise<Response> {
  // The select sees the order as it was before the update, so an order is in progress exactly once.
  const orders = await sql`
    with moved_on as (
      update sandbox.orders set payment_status = next_status, next_status = null
      where order_id = ${fields.order_id} and next_status is not null)
    select order_id, amount, payment_status,
      case payment_status when 'COMPLETED' then 'SIM' || right(order_id, 8) end as transid,
      to_char(api.local_time(created_at), 'YYYY-MM-DD HH24:MI:SS') as creation_date
    from sandbox.orders where order_id = ${fields.order_id}`;
  return orders.length > 0 ? succeed("Order fetch successful", orders) : fail("404", "Order not found");
}

/** Selcom's table of this call's fields has no amount, though its sample has one. */
async function listOrders({ var: { sql, fields } }: Context<Simulator>): Promise<Response> {
  const orders = await sql`
    select order_id, payment_status,
      to_char(api.local_time(created_at), 'YYYY-MM-DD HH24:MI:SS') as creation_date
    from sandbox.orders
    where api.local_time(created_at)::date between ${fields.fromdate}::text::date and ${fields.todate}::text::date`;
  return succeed("Order fetch successful", orders);
}

export const checkout = new Hono<Simulator>()
  .post("/create-order-minimal", signed(...ORDER_FIELDS), createOrder)
  .post("/create-order", signed(...ORDER_FIELDS, "payment_methods", ...BILLING_FIELDS), createOrder)
  .post("/wallet-payment", signed("transid", "order_id", "msisdn"), prompt)
  .post("/selcompesa-payment", signed("transid", "order_id", "msisdn"), prompt)
  .get("/order-status", signed("order_id"), orderStatus)
  .get("/list-orders", signed("fromdate", "todate"), listOrders);
