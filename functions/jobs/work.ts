/** The scheduled work that needs the network. */
import { z } from "zod";
import { wordSms } from "../_shared/messages/words.ts";
import { SentTransfer, Transfer } from "../_shared/selcom/payouts.ts";
import { queryPayout, sendPayout } from "../_shared/settlement/payouts.ts";
import { checkTopUp, TopUpToCheck } from "../_shared/settlement/top-ups.ts";
import { POST_COST } from "./allowance.ts";
import { type Call, drain, type Tally } from "./drain.ts";
import { checkFloat } from "./float.ts";
import { reconcile, reconcileDays } from "./reconcile.ts";

type Job = (call: Call) => Promise<Tally>;

const pollPayouts: Job = (call) =>
  drain(call, {
    job: "payouts",
    claim: "disbursement.claim_due",
    row: SentTransfer,
    cost: 1,
    timeoutMs: call.services.config.SELCOM_TIMEOUT_MS,
    handle: (transfer) => queryPayout(call.services, transfer),
  });

/** The float is read first, so that rows which it cannot pay wait rather than fail. */
const sendBatches: Job = async (call) => {
  await checkFloat(call.services);
  return await drain(call, {
    job: "batches",
    claim: "bulk.claim_due",
    isPaced: true,
    row: Transfer,
    cost: POST_COST,
    timeoutMs: call.services.config.SELCOM_TIMEOUT_MS,
    handle: (transfer) => sendPayout(call.services, transfer),
  });
};

const checkTopUps: Job = (call) =>
  drain(call, {
    job: "top-ups",
    claim: "collection.claim_due",
    row: TopUpToCheck,
    cost: 1,
    timeoutMs: call.services.config.SELCOM_TIMEOUT_MS,
    handle: (topUp) => checkTopUp(call.services, topUp),
  });

const Notice = z.object({
  id: z.string(),
  phone: z.string(),
  message: z.string().nullable(),
  notice: z.string().nullable(),
  details: z.record(z.string(), z.unknown()).nullable(),
  locale: z.string().nullable(),
});

const sendNotices: Job = (call) => {
  const { config, run, sms } = call.services;
  // Nobody is waiting for a notice, and giving up on a slow gateway too soon would send it twice.
  const timeoutMs = Math.min(5 * config.SMS_TIMEOUT_MS, 60_000);
  return drain(call, {
    job: "notices",
    claim: "notices.claim_due",
    row: Notice,
    cost: POST_COST,
    timeoutMs,
    async handle({ id, phone, message, notice, details, locale }) {
      const text = message ?? wordSms(notice ?? "", locale, details ?? {});
      const failure = await sms.send(phone, text, timeoutMs);
      await run("notices.record_attempt", {
        id,
        text,
        failure: failure?.reason,
        mayHaveGone: failure?.mayHaveGone,
      });
    },
  });
};

/** By the name that `jobs.dispatch` is given in the schedule. */
export const JOBS: Record<string, Job> = {
  "payouts": pollPayouts,
  "batches": sendBatches,
  "top-ups": checkTopUps,
  "notices": sendNotices,
  "webhooks": async (call) => await (await import("./webhooks.ts")).sendWebhooks(call),
  "float": async ({ services }) =>
    await checkFloat(services) ? { done: 0, failed: 1 } : { done: 1, failed: 0 },
  // Reconciling only marks a missed payment as due. The usual check then credits it.
  "reconciliation": (call) => reconcile(call.services).then(() => checkTopUps(call)),
  "reconciliation-days": (call) => reconcileDays(call.services).then(() => checkTopUps(call)),
};
