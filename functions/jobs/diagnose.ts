import { z } from "zod";
import { SCHEMA_VERSION } from "../_shared/schema-version.ts";
import { type Answer, shutsUsOut } from "../_shared/selcom/answer.ts";
import { throwawayId } from "../_shared/selcom/client.ts";
import { askForFloat, queryTransfer, readFloat, type SentTransfer } from "../_shared/selcom/payouts.ts";
import type { Services } from "../_shared/services.ts";

/** Null if Selcom lets us in, and otherwise what it said. */
const Problem = z.string().nullable();

/** Selcom enables collections, the float and each payout product separately. */
export const Diagnosis = z.object({
  checkoutProblem: Problem,
  payoutProblem: Problem,
  productProblems: z.record(z.string(), Problem),
  float: z.string().nullable(),
  smsCredit: z.number().nullable(),
  smsSender: z.string(),
  schemaVersion: z.number(),
});
export type Diagnosis = z.output<typeof Diagnosis>;

/** Each payout product, with a type of channel that it pays. */
const PRODUCTS: [string, SentTransfer["channelType"]][] = [
  ["wallets", "MPESA"],
  ["Selcom Pesa", "SELCOM_PESA"],
  ["banks", "BANK"],
];

/** Tries the gateways with this deployment's own secrets and address. It moves no money and sends no SMS. */
export async function diagnose({ selcom, sms, config }: Services): Promise<Diagnosis> {
  const [checkout, balance, smsCredit, products] = await Promise.all([
    selcom.get("/checkout/order-status", { order_id: throwawayId() }),
    askForFloat(selcom),
    sms.credit(),
    Promise.all(PRODUCTS.map(async ([name, channelType]) => {
      return [name, problemWith(await queryTransfer(selcom, { transid: throwawayId(), channelType }))];
    })),
  ]);
  const float = readFloat(balance) ?? null;
  return {
    checkoutProblem: problemWith(checkout),
    payoutProblem: float === null ? balance.message : null,
    productProblems: Object.fromEntries(products),
    float,
    smsCredit,
    smsSender: config.SMS_SENDER,
    schemaVersion: SCHEMA_VERSION,
  };
}

/** For an id that we made up, "not found" and "unknown" are right answers. */
function problemWith(answer: Answer): string | null {
  return answer.httpStatus === 200 && answer.resultcode !== "" && !shutsUsOut(answer) ? null : answer.message;
}
