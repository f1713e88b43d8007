import { type Context, Hono } from "hono";
import { z } from "zod";
import { ConfigError } from "../_shared/config.ts";
import { isSameSecret } from "../_shared/keys.ts";
import { describeError, withFields } from "../_shared/log.ts";
import { SentTransfer } from "../_shared/selcom/payouts.ts";
import type { Services, Worker } from "../_shared/services.ts";
import { queryPayout } from "../_shared/settlement/payouts.ts";
import { checkTopUp } from "../_shared/settlement/top-ups.ts";
import { diagnose } from "./diagnose.ts";
import { drain, type Tally } from "./drain.ts";
import { reconcile } from "./reconcile.ts";

type Job = (services: Services, limit: number) => Promise<Tally>;

const pollPayouts: Job = (services, limit) =>
  drain(services, limit, {
    claim: "disbursement.claim_due",
    row: SentTransfer,
    timeoutMs: services.config.SELCOM_TIMEOUT_MS,
    handle: (transfer) => queryPayout(services, transfer),
  });

const checkTopUps: Job = (services, limit) =>
  drain(services, limit, {
    claim: "collection.claim_due",
    row: z.string(),
    timeoutMs: services.config.SELCOM_TIMEOUT_MS,
    handle: (orderId) => checkTopUp(services, orderId),
  });

const sendNotices: Job = (services, limit) =>
  drain(services, limit, {
    claim: "notices.claim_due",
    row: z.object({ id: z.number(), phone: z.string(), message: z.string() }),
    timeoutMs: services.config.SMS_TIMEOUT_MS,
    handle: async ({ id, phone, message }) =>
      services.run("notices.record_attempt", { id, failure: await services.sms.send(phone, message) }),
  });

/** By the name that `jobs.dispatch` is given in the schedule. */
const JOBS: Record<string, Job> = {
  "payouts": pollPayouts,
  "top-ups": checkTopUps,
  "notices": sendNotices,
  // Reconciling only marks a missed payment as due. The usual check then credits it.
  "reconciliation": (services, limit) => reconcile(services).then(() => checkTopUps(services, limit)),
};

const Order = z.object({ limit: z.int().min(1).max(1000) }).catch({ limit: 100 });

function knowsSecret(c: Context, secret?: string): boolean {
  return !!secret && isSameSecret(c.req.header("X-Jobs-Secret") ?? "", secret);
}

export function createJobs(worker: Worker): Hono {
  const app = new Hono().basePath("/jobs");

  app.use(async (c, next) => {
    const { config } = await worker.services();
    if (knowsSecret(c, config.JOBS_SECRET)) return await next();
    return c.json({ message: "The jobs secret is missing or wrong." }, 401);
  });

  for (const [job, work] of Object.entries(JOBS)) {
    app.post(`/${job}`, async (c) => {
      const log = withFields(worker.log, { requestId: crypto.randomUUID(), job });
      const { limit } = Order.parse(await c.req.json().catch(() => null));
      const tally = await work(await worker.services(log), limit);
      log("info", "job.finished", { ...tally });
      return c.json(tally);
    });
  }

  app.post("/diagnosis", async (c) => c.json(await diagnose(await worker.services())));

  app.onError((error, c) => {
    worker.log("error", "job.failed", { path: c.req.path, error: describeError(error) });
    // The doctor is told which variables are wrong, if it knows the one that is right.
    if (error.cause instanceof ConfigError && knowsSecret(c, worker.env.JOBS_SECRET)) {
      return c.json({ message: error.cause.message }, 503);
    }
    return c.json({ message: "The job could not run. Its log says why." }, 503);
  });
  return app;
}
