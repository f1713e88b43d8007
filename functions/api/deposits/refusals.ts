import type { Config } from "../../_shared/config.ts";
import type { Refusals } from "../../_shared/http/refusals.ts";
import { Refusal } from "../../_shared/refusal.ts";

export const bankTransfersOff: Refusals = {
  BANK_TRANSFERS_OFF: [
    404,
    "Bank transfers are off: BANK_NAME, BANK_ACCOUNT_NAME and BANK_ACCOUNT_NUMBER are not all set.",
  ],
};

/** The operator's bank account. Without one, bank transfers are off. */
export function requireBank({ BANK_NAME, BANK_ACCOUNT_NAME, BANK_ACCOUNT_NUMBER }: Config) {
  if (!BANK_NAME || !BANK_ACCOUNT_NAME || !BANK_ACCOUNT_NUMBER) throw new Refusal("BANK_TRANSFERS_OFF");
  return { bankName: BANK_NAME, accountName: BANK_ACCOUNT_NAME, accountNumber: BANK_ACCOUNT_NUMBER };
}
