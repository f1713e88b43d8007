import type { Answer } from "../_shared/selcom/answer.ts";
import { throwawayId } from "../_shared/selcom/client.ts";
import { askForFloat, readFloat } from "../_shared/selcom/payouts.ts";
import type { Services } from "../_shared/services.ts";

export interface Diagnosis {
  /**
   * Selcom enables collections and payouts separately. Each is null if it lets us in, and otherwise what it
   * said.
   */
  checkoutProblem: string | null;
  payoutProblem: string | null;
  float: string | null;
  smsCredit: number | null;
}

/** Tries the gateways with this deployment's own secrets and address. It moves no money and sends no SMS. */
export async function diagnose({ selcom, sms }: Services): Promise<Diagnosis> {
  const [checkout, balance, smsCredit] = await Promise.all([
    selcom.get("/checkout/order-status", { order_id: throwawayId() }),
    askForFloat(selcom),
    sms.credit(),
  ]);
  const float = readFloat(balance) ?? null;
  return {
    checkoutProblem: wasHeard(checkout) ? null : checkout.message,
    payoutProblem: float === null ? balance.message : null,
    float,
    smsCredit,
  };
}

/** For an order that does not exist, "not found" is the right answer. */
function wasHeard(answer: Answer): boolean {
  return answer.httpStatus === 200 && answer.resultcode !== "" && !/^40[13]$/.test(answer.resultcode);
}
