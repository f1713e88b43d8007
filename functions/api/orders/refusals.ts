/** What checkouts and orders both refuse with. */
import type { Refusals } from "../../_shared/http/refusals.ts";

export const wrongParty: Refusals = { WRONG_PARTY: [403, "Only the {party} can do this."] };

export const spendLimit: Refusals = {
  DAILY_LIMIT_EXCEEDED: [400, "Daily spending limit of {limit} TZS exceeded. {remaining} TZS of it is left."],
};
