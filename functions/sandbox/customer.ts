/** What a customer would see and do: a phone's messages and PIN prompts, and the card payment page. */
import { Hono } from "hono";
import { html } from "hono/html";
import { normalizePhone } from "../_shared/phone.ts";
import { answerOrder } from "./orders.ts";
import type { Simulator } from "./wire.ts";

export const customer = new Hono<Simulator>()
  .get("/phones/:phone", async (c) => {
    const typed = c.req.param("phone");
    const phone = normalizePhone(typed) ?? /^\+?(\d{9,15})$/.exec(typed)?.[1];
    if (!phone) return c.json({ message: "That is not a phone number." }, 400);
    const messages = await c.var.sql`
      select text, to_json(api.local_time(created_at)) as "receivedAt" from sandbox.messages
      where phone = ${phone} order by id desc limit 50`;
    const prompts = await c.var.sql`
      select order_id as "orderId", to_json(amount) as amount from sandbox.orders
      where prompted_phone = ${phone} and payment_status = 'PENDING' order by created_at desc limit 50`;
    return c.json({ phone, messages, prompts });
  })
  .get("/orders/:orderId{\\w+}", async (c) => {
    const orderId = c.req.param("orderId");
    const [order] = await c.var.sql`
      select api.shillings(amount) as amount, payment_status from sandbox.orders
      where order_id = ${orderId} and takes_cards`;
    if (!order) return c.json({ message: "There is no such card order." }, 404);
    return c.html(html`
      <!doctype html>
      <title>Sandbox card payment</title>
      <meta name="viewport" content="width=device-width">
      <body style="font: 1.1rem system-ui; max-width: 24rem; margin: 4rem auto; padding: 1rem">
        <h1>${order.amount}</h1>
        <p>This page stands in for Selcom's. The order is ${order.payment_status}.</p>
        <form method="post">
          <button formaction="${orderId}/pay">Pay</button>
          <button formaction="${orderId}/cancel">Cancel</button>
        </form>
      </body>
    `);
  })
  .on("POST", ["/orders/:orderId{\\w+}/pay", "/orders/:orderId{\\w+}/cancel"], async (c) => {
    const pays = c.req.path.endsWith("/pay");
    const order = await answerOrder(c.var.sql, c.req.param("orderId"), pays);
    if (!order) return c.json({ message: "No such order is waiting for an answer." }, 404);
    const back = pays ? order.redirect_url : order.cancel_url;
    return back && c.req.header("Accept")?.includes("text/html")
      ? c.redirect(back, 303)
      : c.json({ message: pays ? "Paid." : "Cancelled." });
  });
