/** What the merchant API refuses with, for one payment and for many. */
import type { Refusals } from "../../_shared/http/refusals.ts";
import { payoutAmountRefusals, payoutRefusals } from "../disbursement/refusals.ts";

export const notAMerchant: Refusals = { NOT_A_MERCHANT: [401, "This token does not belong to a merchant."] };

export const notVerified: Refusals = { MERCHANT_NOT_VERIFIED: [401, "This merchant account is {status}."] };

/** This API calls a wrong or unaffordable amount a validation failure. */
export const amountRefusals: Refusals = Object.fromEntries(
  Object.entries({ ...payoutAmountRefusals, INSUFFICIENT_BALANCE: payoutRefusals.INSUFFICIENT_BALANCE })
    .map(([code, [, message]]) => [code, [422, message, { field: "amount" }]]),
);
