/** What checkouts and orders both refuse with. */
import type { Refusals } from "../../_shared/http/refusals.ts";

export const wrongParty: Refusals = { WRONG_PARTY: [403, "Only the {party} can do this."] };

export const spendLimit: Refusals = {
  DAILY_LIMIT_EXCEEDED: [400, "Daily spending limit of {limit} TZS exceeded. {remaining} TZS of it is left."],
};

export const orderNotFound: Refusals = { ORDER_NOT_FOUND: [404, "Order not found"] };

export const stepRefusals: Refusals = {
  ...orderNotFound,
  ORDER_STATUS_CONFLICT: [400, "That cannot be done to an order that is {status}."],
  ESCROW_UNDER_REVIEW: [400, "This order's payment is being checked. Please contact support."],
};
