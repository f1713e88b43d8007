/** Sends events to webhooks, signed as the Standard Webhooks specification says. */
import { Webhook } from "standardwebhooks";
import { z } from "zod";
import { decrypt } from "../_shared/encryption.ts";
import { Event } from "../_shared/events.ts";
import { createCaller } from "../_shared/outbound.ts";
import type { Services } from "../_shared/services.ts";
import { POST_COST } from "./allowance.ts";
import { type Call, drain, type Tally } from "./drain.ts";

const TIMEOUT_MS = 10_000;

const Delivery = z.object({ id: z.string(), url: z.string(), secrets: z.array(z.string()), event: Event });

const post = createCaller();

async function deliver(
  { config, run }: Services,
  { id, url, secrets, event }: z.output<typeof Delivery>,
): Promise<void> {
  const body = JSON.stringify(event);
  const now = new Date();
  const opened = await Promise.allSettled(secrets.map((secret) => decrypt(config, "webhook-secret", secret)));
  const signatures = opened.flatMap((secret) =>
    secret.status === "fulfilled" ? new Webhook(secret.value).sign(event.id, now, body) : []
  );
  const headers = {
    "webhook-id": event.id,
    "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
    "webhook-signature": signatures.join(" "),
  };

  const { status, summary } = signatures.length === 0
    ? { status: 0, summary: "Not sent: STORAGE_SECRET has changed, so this webhook's secret must be rotated" }
    : await post({ method: "POST", url, headers, body, timeoutMs: TIMEOUT_MS, ignoresBody: true });
  await run("webhooks.record_attempt", { id, wasAccepted: status >= 200 && status < 300, answer: summary });
}

export async function sendWebhooks(call: Call): Promise<Tally> {
  const endpointIds = z.string().array().parse(await call.services.run("webhooks.due_endpoints"));
  const tallies = await Promise.all(endpointIds.map((endpointId) =>
    drain(call, {
      job: "webhooks",
      claim: "webhooks.claim_due",
      claimWith: { endpointId },
      row: Delivery,
      cost: POST_COST,
      timeoutMs: TIMEOUT_MS,
      handle: (delivery) => deliver(call.services, delivery),
    })
  ));
  return tallies.reduce((a, b) => ({ done: a.done + b.done, failed: a.failed + b.failed }), {
    done: 0,
    failed: 0,
  });
}
