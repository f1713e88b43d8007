/** What checkouts and orders both refuse with. */
import { ownAccount, type Refusals } from "../../_shared/http/refusals.ts";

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

export const checkoutNotFound: Refusals = { CHECKOUT_NOT_FOUND: [404, "Checkout not found"] };

export const checkoutNotOpen: Refusals = {
  CHECKOUT_NOT_OPEN: [400, "This checkout is no longer open: it is {status}."],
};

export const sellerUnavailable: Refusals = {
  SELLER_UNAVAILABLE: [400, "This seller cannot take payments at the moment."],
};

/** However a checkout is paid. */
export const mayBuyRefusals: Refusals = {
  ...checkoutNotFound,
  ...checkoutNotOpen,
  ...sellerUnavailable,
  ...spendLimit,
  ...ownAccount,
  OWN_CHECKOUT: [400, "You cannot pay your own checkout."],
  PAYMENT_METHOD_NOT_ACCEPTED: [400, "This seller does not take {method} for this checkout."],
};
