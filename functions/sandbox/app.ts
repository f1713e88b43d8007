import { Hono } from "hono";
import { cors } from "hono/cors";
import { describeError } from "../_shared/log.ts";
import type { Worker } from "../_shared/services.ts";
import { checkout } from "./checkout.ts";
import { customer } from "./customer.ts";
import { payouts } from "./payouts.ts";
import { sampleMonth } from "./sample/routes.ts";
import { sms } from "./sms.ts";
import type { Simulator } from "./wire.ts";

/** Selcom and the SMS gateways, simulated. Beside a live database it answers nothing. */
export function createSandbox(worker: Worker): Hono<Simulator> {
  return new Hono<Simulator>({ strict: false }).basePath("/sandbox")
    .use(cors(), async (c, next) => {
      const { config } = await worker.services();
      if (!config.sandbox) return c.notFound();
      c.set("config", config);
      c.set("sql", worker.sql);
      await next();
    })
    .route("/selcom/v1/checkout", checkout)
    .route("/selcom/v1", payouts)
    .route("/sms", sms)
    .route("/sample-month", sampleMonth)
    .route("/", customer)
    .onError((error, c) => {
      worker.log("error", "simulator.failed", { error: describeError(error) });
      return c.json({ message: "The simulator could not answer. Its log says why." }, 503);
    });
}
