/** What a wallet's own checks refuse with, wherever a feature uses them. */
import type { Refusals } from "../../_shared/http/refusals.ts";

export const walletInactive: Refusals = { WALLET_INACTIVE: [400, "This wallet is deactivated."] };

/** Any debit of a wallet can meet this. */
export const walletUnderReview: Refusals = {
  WALLET_UNDER_REVIEW: [400, "This wallet's balance is being checked. Please contact support."],
};

export const insufficientBalance: Refusals = {
  ...walletUnderReview,
  INSUFFICIENT_BALANCE: [400, "Insufficient balance. You need {shortfall} TZS more."],
};

export const phoneRecentlyChanged: Refusals = {
  PHONE_RECENTLY_CHANGED: [
    400,
    "Your phone number changed recently. For your safety, please wait until {until}.",
  ],
};

export const signInTooOld: Refusals = {
  SIGN_IN_TOO_OLD: [403, "This sign-in is older than the wallet's deactivation. Please sign in again."],
};

export const walletClosed: Refusals = { WALLET_CLOSED: [400, "This wallet is closed."] };
