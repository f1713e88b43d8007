import { describeError } from "../log.ts";
import { type Answer, payoutOutcome } from "../selcom/answer.ts";
import { queryTransfer, sendTransfer, type SentTransfer, type Transfer } from "../selcom/payouts.ts";
import type { Services } from "../services.ts";

/**
 * The one send of a payout that has just been debited. Gives the payout as it then stands, or null if the
 * answer could not be stored. That is no error to the caller: the job will ask Selcom again.
 */
export async function sendPayout(services: Services, transfer: Transfer): Promise<unknown> {
  const answer = await sendTransfer(services.selcom, transfer);
  return await record(services, transfer.transid, "send", answer).catch((error) => {
    services.log("error", "payout.unrecorded", { transid: transfer.transid, error: describeError(error) });
    return null;
  });
}

export async function queryPayout(services: Services, transfer: SentTransfer): Promise<unknown> {
  return await record(services, transfer.transid, "query", await queryTransfer(services.selcom, transfer));
}

function record(
  { run }: Services,
  transid: string,
  call: "send" | "query",
  answer: Answer,
): Promise<unknown> {
  return run("disbursement.record_answer", {
    transid,
    toSend: call === "send",
    outcome: payoutOutcome(answer, call),
    message: answer.message,
    reference: answer.reference,
  });
}
