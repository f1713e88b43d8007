import { Hono } from "hono";
import { z } from "zod";
import { describeError, withFields } from "../_shared/log.ts";
import { Refusal } from "../_shared/refusal.ts";
import type { Worker } from "../_shared/services.ts";
import { Allowance } from "./allowance.ts";
import { isSignedFor, knowsSecret } from "./callers.ts";
import { diagnose } from "./diagnose.ts";
import { JOBS } from "./work.ts";

const Order = z.object({ limit: z.int().min(1).max(1000) }).catch({ limit: 100 });

/** Supabase's runtime can keep a worker alive after its reply. Plain Deno has no such thing, and needs none. */
const runtime: typeof globalThis & { EdgeRuntime?: { waitUntil(work: Promise<unknown>): void } } = globalThis;

export function createJobs(worker: Worker): Hono {
  const app = new Hono().basePath("/jobs");
  const allowance = new Allowance();

  app.use(async ({ req, json }, next) => {
    const { JOBS_SECRET: secret } = (await worker.services()).config;
    const job = req.path.replace("/jobs/", "");
    if (knowsSecret(req.raw.headers, secret) || isSignedFor(job, req.raw.headers, secret)) {
      return await next();
    }
    return json({ message: "The jobs secret is missing or wrong." }, 401);
  });

  for (const [job, work] of Object.entries(JOBS)) {
    app.post(`/${job}`, async (c) => {
      allowance.renew();
      const log = withFields(worker.log, { requestId: crypto.randomUUID(), job });
      const { limit } = Order.parse(await c.req.json().catch(() => null));
      const working = work({ services: await worker.services(log), limit, allowance })
        .then((tally) => (log("info", "job.finished", { ...tally }), tally));

      // pg_net sends nothing more until it has every reply, so one slow job would hold up all the others.
      if (!runtime.EdgeRuntime || !c.req.header("X-Jobs-Signature")) return c.json(await working);
      runtime.EdgeRuntime.waitUntil(
        working.catch((error) => log("error", "job.failed", { error: describeError(error) })),
      );
      return c.body(null, 202);
    });
  }

  app.post("/diagnosis", async (c) => c.json(await diagnose(await worker.services())));

  app.onError((error, c) => {
    worker.log("error", "job.failed", { path: c.req.path, error: describeError(error) });
    // The doctor is told why a worker cannot start, if it knows the secret.
    const reply = error instanceof Refusal && knowsSecret(c.req.raw.headers, worker.env.JOBS_SECRET)
      ? { code: error.code, message: error.cause instanceof Error ? error.cause.message : error.code }
      : { message: "The job could not run. Its log says why." };
    return c.json(reply, 503, { "Retry-After": "10" });
  });
  return app;
}
