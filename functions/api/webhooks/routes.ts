import { randomBytes } from "node:crypto";
import { z } from "zod";
import type { Arguments } from "../../_shared/database.ts";
import { encrypt } from "../../_shared/encryption.ts";
import { type Context, endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id, Noted } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery, wholeNumber } from "../../_shared/http/pages.ts";
import type { Refusals } from "../../_shared/http/refusals.ts";
import { Delivery, NewWebhook, Webhook, WebhookWithSecret } from "./schemas.ts";

const DAY_SECONDS = 86_400;

const WebhookId = z.object({ webhookId: Id });

const notFound: Refusals = { WEBHOOK_NOT_FOUND: [404, "Webhook not found"] };

/** The database is given a new secret only encrypted, and the caller is given it once. */
async function callWithSecret(
  { call, services }: Context,
  procedure: string,
  args: Arguments,
): Promise<unknown> {
  const secret = `whsec_${randomBytes(32).toString("base64")}`;
  const encrypted = await encrypt(services.config, "webhook-secret", secret);
  return { ...Webhook.parse(await call(procedure, { ...args, secret: encrypted })), secret };
}

const list = endpoint({
  id: "listWebhooks",
  method: "GET",
  path: "/admin/webhooks",
  summary: "List the webhooks",
  access: "staff",
  message: "Webhooks retrieved successfully",
  data: z.array(Webhook),
  handle: ({ call }) => call("webhooks.list"),
});

const add = endpoint({
  id: "createWebhook",
  method: "POST",
  path: "/admin/webhooks",
  summary: "Add a webhook, and get its secret",
  access: "staff",
  body: NewWebhook,
  message: "Webhook created successfully",
  data: WebhookWithSecret,
  refusals: { MERCHANT_NOT_FOUND: [404, "Merchant not found"] },
  handle: (context) => callWithSecret(context, "webhooks.add", context.body),
});

const remove = endpoint({
  id: "deleteWebhook",
  method: "DELETE",
  path: "/admin/webhooks/{webhookId}",
  summary: "Delete a webhook, with whatever was still to be sent to it",
  access: "staff",
  params: WebhookId,
  body: Noted,
  message: "Webhook deleted successfully",
  refusals: notFound,
  handle: ({ call, params, body }) => call("webhooks.remove", { id: params.webhookId, ...body }),
});

const rotate = endpoint({
  id: "rotateWebhookSecret",
  method: "POST",
  path: "/admin/webhooks/{webhookId}/rotate",
  summary: "Give a webhook a new secret. The old one signs too for a while",
  access: "staff",
  params: WebhookId,
  body: Noted.extend({
    overlapSeconds: wholeNumber(0, DAY_SECONDS).refine(
      (seconds) => seconds <= 30 * DAY_SECONDS,
      "must be at most 30 days",
    )
      .meta({ description: "0 ends the old secret at once" }),
  }),
  message: "Webhook secret rotated successfully",
  data: WebhookWithSecret,
  refusals: notFound,
  handle: (context) =>
    callWithSecret(context, "webhooks.rotate", { id: context.params.webhookId, ...context.body }),
});

const sendTest = endpoint({
  id: "testWebhook",
  method: "POST",
  path: "/admin/webhooks/{webhookId}/test",
  summary: "Send a webhook an event of the type webhook.test",
  access: "staff",
  params: WebhookId,
  message: "Test event queued",
  data: Delivery,
  refusals: notFound,
  handle: ({ call, params }) => call("webhooks.send_test", { id: params.webhookId }),
});

const log = endpoint({
  id: "listDeliveries",
  method: "GET",
  path: "/admin/webhooks/{webhookId}/deliveries",
  summary: "List a webhook's deliveries, newest first",
  access: "staff",
  params: WebhookId,
  query: PageQuery.extend({ status: filter(choice(Delivery.shape.status.options)) }),
  message: "Deliveries retrieved successfully",
  data: pageOf(Delivery),
  refusals: notFound,
  handle: ({ call, params, query }) => call("webhooks.log", { id: params.webhookId, ...query }),
});

const redeliver = endpoint({
  id: "redeliverEvent",
  method: "POST",
  path: "/admin/webhooks/{webhookId}/deliveries/{deliveryId}/redeliver",
  summary: "Send an event again, under the same webhook-id",
  access: "staff",
  params: WebhookId.extend({ deliveryId: Id }),
  message: "Delivery queued",
  data: Delivery,
  refusals: { ...notFound, DELIVERY_NOT_FOUND: [404, "Delivery not found"] },
  handle: ({ call, params: { webhookId, deliveryId } }) =>
    call("webhooks.redeliver", { id: webhookId, deliveryId }),
});

export const endpoints = [list, add, remove, rotate, sendTest, log, redeliver];
