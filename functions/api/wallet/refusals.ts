/** What a wallet's own checks refuse with, wherever a feature uses them. */
import type { Refusals } from "../../_shared/http/refusals.ts";

export const walletInactive: Refusals = { WALLET_INACTIVE: [400, "This wallet is deactivated."] };

export const insufficientBalance: Refusals = {
  INSUFFICIENT_BALANCE: [400, "Insufficient balance. You need {shortfall} TZS more."],
};

export const phoneRecentlyChanged: Refusals = {
  PHONE_RECENTLY_CHANGED: [
    400,
    "Your phone number changed recently. For your safety, please wait until {until}.",
  ],
};
