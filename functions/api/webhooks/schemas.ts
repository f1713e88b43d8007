import { z } from "zod";
import { Event, EVENT_TYPES } from "../../_shared/events.ts";
import { Id, Note, optional, text, Time } from "../../_shared/http/fields.ts";
import { clean } from "../../_shared/typed.ts";

/** `URL` has already turned every other way of writing a loopback address into one of these. */
const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|\[::1\])$/;

const Url = text(2000).overwrite(clean).refine((typed) => {
  if (!URL.canParse(typed)) return false;
  const { protocol, hostname, username, password } = new URL(typed);
  return !username && !password &&
    (protocol === "https:" || (protocol === "http:" && LOOPBACK.test(hostname)));
}, "must be an https URL, or an http one to this machine, with no user name or password in it")
  .meta({ example: "http://127.0.0.1:9/hazina" });

const TYPES = Object.keys(EVENT_TYPES);

const EventType = z.string("must be text").overwrite(clean).toLowerCase()
  .refine((type) => TYPES.includes(type), `must be one of ${TYPES.join(", ")}`).meta({ enum: TYPES });

export const NewWebhook = z.object({
  url: Url,
  events: optional(
    z.array(EventType, "must be a list").min(1, "must not be empty; leave it out for every type"),
  ),
  merchantId: optional(Id).meta({ description: "Only this merchant's own events are then sent" }),
  note: optional(Note),
}, "must be an object");

export const Webhook = z.object({
  webhookId: Id,
  url: z.string().meta({ example: "https://shop.example/hazina" }),
  events: z.array(z.string()).nullable().meta({
    description: "Null is every type",
    example: ["order.placed"],
  }),
  merchantId: Id.nullable(),
  overlapEndsAt: Time.nullable().meta({
    description: "Until then, the secret from before a rotation signs too",
  }),
  createdAt: Time,
}).meta({ id: "Webhook" });

export const WebhookWithSecret = Webhook.extend({
  secret: z.string().meta({ description: "Shown only this once", example: "whsec_…" }),
}).meta({ id: "WebhookWithSecret" });

export const Delivery = z.object({
  deliveryId: Id,
  event: Event,
  status: z.enum(["PENDING", "DELIVERED", "FAILED"]),
  attempts: z.int(),
  lastAnswer: z.string().nullable().meta({ example: "HTTP 200" }),
  lastAttemptAt: Time.nullable(),
  nextAttemptAt: Time.nullable(),
}).meta({ id: "Delivery" });
