import { type Context, Hono } from "hono";
import { z } from "zod";
import { scenarioOf } from "./scenarios.ts";
import type { Simulator } from "./wire.ts";

const CREDIT = 100_000;

const Sender = z.string().min(1).max(11);
const Phone = z.string().regex(/^\d{9,15}$/);

const BeemRequest = z.object({
  source_addr: Sender,
  encoding: z.literal(0),
  message: z.string().regex(/^[ -~\n]+$/),
  recipients: z.tuple([z.object({ recipient_id: z.union([z.string(), z.number()]), dest_addr: Phone })]),
});

const NextSmsRequest = z.object({ from: Sender, to: Phone, text: z.string().min(1) });

async function deliver({ var: { sql } }: Context<Simulator>, phone: string, text: string): Promise<boolean> {
  if (scenarioOf(phone) === "no-sms") return false;
  await sql`insert into sandbox.messages (phone, text) values (${phone}, ${text})`;
  return true;
}

export const sms = new Hono<Simulator>()
  .use(async (c, next) => {
    const { SMS_API_KEY, SMS_API_SECRET } = c.var.config;
    if (c.req.header("Authorization") === `Basic ${btoa(`${SMS_API_KEY}:${SMS_API_SECRET}`)}`) {
      return await next();
    }
    return c.json({ code: 120, message: "Invalid Authentication Parameters" }, 401);
  })
  .get("/public/v1/vendors/balance", (c) => c.json({ data: { credit_balance: CREDIT } }))
  .get("/api/sms/v1/balance", (c) => c.json({ sms_balance: CREDIT }))
  .post("/v1/send", async (c) => {
    const request = BeemRequest.safeParse(await c.req.json().catch(() => null)).data;
    if (!request) return c.json({ code: 113, message: "Malformed request" }, 400);
    return await deliver(c, request.recipients[0].dest_addr, request.message)
      ? c.json({
        successful: true,
        request_id: 1,
        code: 100,
        message: "Message Submitted Successfully",
        valid: 1,
      })
      : c.json({ successful: false, code: 101, message: "Invalid phone number" });
  })
  .post("/api/sms/v1/text/single", async (c) => {
    const request = NextSmsRequest.safeParse(await c.req.json().catch(() => null)).data;
    if (!request) return c.json({ message: "Malformed request" }, 400);
    const status = await deliver(c, request.to, request.text)
      ? { groupId: 1, groupName: "PENDING", id: 7, name: "PENDING_ENROUTE" }
      : { groupId: 5, groupName: "REJECTED", id: 14, name: "REJECTED_DESTINATION" };
    return c.json({ messages: [{ to: request.to, status, smsCount: 1 }] });
  });
