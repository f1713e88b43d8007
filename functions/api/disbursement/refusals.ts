/** What the payout engine refuses with, for every kind of payout. */
import type { Refusals } from "../../_shared/http/refusals.ts";
import { walletInactive, walletUnderReview } from "../wallet/refusals.ts";

export const payoutAmountRefusals: Refusals = {
  AMOUNT_BELOW_MINIMUM: [400, "Minimum withdrawal amount is {limit} TZS."],
  AMOUNT_ABOVE_MAXIMUM: [400, "Maximum withdrawal amount is {limit} TZS."],
};

export const payoutRefusals: Refusals = {
  ...walletInactive,
  ...walletUnderReview,
  CARD_FUNDS_ON_HOLD: [400, "{held} TZS came by card, and cannot be paid out until {until}."],
  PAYOUTS_PAUSED: [400, "Payouts are paused for now. Please try again later."],
  INSUFFICIENT_BALANCE: [
    400,
    "Insufficient balance. You need {needed} TZS ({amount} + {platformFee} platform fee + {selcomFee} transfer fee).",
  ],
  DAILY_LIMIT_EXCEEDED: [
    400,
    "Daily withdrawal limit of {limit} TZS exceeded. {remaining} TZS of it is left.",
  ],
};
