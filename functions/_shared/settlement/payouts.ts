import { setTimeout as sleep } from "node:timers/promises";
import { describeError } from "../log.ts";
import {
  type Answer,
  floatIsShort,
  isOurFault,
  payoutOutcome,
  quote,
  WRONG_NUMBER_OR_NETWORK,
} from "../selcom/answer.ts";
import { queryTransfer, sendTransfer, type SentTransfer, type Transfer } from "../selcom/payouts.ts";
import type { Services } from "../services.ts";

const STORE_AGAIN_MS = 1000;
const OUR_FAULT = "We could not send this because of a problem on our side. Your wallet has been refunded.";

/**
 * The one send of a payout that has just been debited. Gives the payout as it then stands, or null if the
 * answer could not be stored. That is no error to the caller: the job will ask Selcom again.
 */
export async function sendPayout(services: Services, transfer: Transfer): Promise<unknown> {
  const answer = await sendTransfer(services.selcom, transfer);
  // A refusal is worth a second try: no query would ever tell of a payout that Selcom turned away.
  const store = () => record(services, transfer.transid, "send", answer);
  return await store().catch(() => sleep(STORE_AGAIN_MS).then(store)).catch((error) => {
    const outcome = payoutOutcome(answer, "send");
    services.log("error", "payout.unrecorded", {
      transid: transfer.transid,
      outcome,
      error: describeError(error),
    });
    return null;
  });
}

export async function queryPayout(services: Services, transfer: SentTransfer): Promise<unknown> {
  return await record(services, transfer.transid, "query", await queryTransfer(services.selcom, transfer));
}

async function record(
  { run }: Services,
  transid: string,
  call: "send" | "query",
  answer: Answer,
): Promise<unknown> {
  const outcome = payoutOutcome(answer, call);
  const lacksFloat = floatIsShort(answer);
  const payout = await run("disbursement.record_answer", {
    transid,
    toSend: call === "send",
    outcome,
    message: answer.message,
    reference: answer.reference,
    reason: lacksFloat || isOurFault(answer) ? OUR_FAULT : undefined,
    mayBeOtherNetwork: outcome === "FAILED" && answer.resultcode === WRONG_NUMBER_OR_NETWORK,
  });
  if (lacksFloat) await run("treasury.record_float_refusal", { answer: quote(answer) });
  return payout;
}
