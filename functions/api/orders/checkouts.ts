import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, Id } from "../../_shared/http/fields.ts";
import { keyReused, ownAccount, type Refusals } from "../../_shared/http/refusals.ts";
import { insufficientBalance, walletInactive } from "../wallet/refusals.ts";
import { spendLimit, wrongParty } from "./refusals.ts";
import { Checkout, NewCheckout, Order, PAYMENT_METHODS } from "./schemas.ts";

const CheckoutId = z.object({ checkoutId: Id });

const notFound: Refusals = { CHECKOUT_NOT_FOUND: [404, "Checkout not found"] };
const notOpen: Refusals = { CHECKOUT_NOT_OPEN: [400, "This checkout is no longer open: it is {status}."] };

const create = endpoint({
  method: "POST",
  path: "/checkouts",
  summary: "Offer items for sale, to one buyer or to a group",
  access: "user-or-staff",
  forBackend: true,
  body: NewCheckout,
  message: "Checkout created successfully",
  data: Checkout,
  refusals: { ...walletInactive, ...keyReused, ...ownAccount },
  handle: ({ call, body: { group, ...checkout } }) =>
    call("orders.create_checkout", { ...checkout, ...group }),
});

const read = endpoint({
  method: "GET",
  path: "/checkouts/{checkoutId}",
  summary: "Get a checkout that I sell or may pay, or any as staff",
  access: "user-or-staff",
  forBackend: true,
  params: CheckoutId,
  message: "Checkout retrieved successfully",
  data: Checkout,
  refusals: notFound,
  handle: ({ call, params }) => call("orders.get_checkout", { id: params.checkoutId }),
});

const cancel = endpoint({
  method: "POST",
  path: "/checkouts/{checkoutId}/cancel",
  summary: "Withdraw my checkout, refunding anyone who has joined its group",
  access: "user",
  params: CheckoutId,
  message: "Checkout cancelled successfully",
  data: Checkout,
  refusals: { ...notFound, ...notOpen, ...wrongParty },
  handle: ({ call, params }) => call("orders.cancel_checkout", { id: params.checkoutId }),
});

const pay = endpoint({
  method: "POST",
  path: "/checkouts/{checkoutId}/pay",
  summary: "Pay a checkout, which makes an order. Paying again gives the same order",
  access: "user",
  params: CheckoutId,
  body: z.object({ paymentMethod: choice(PAYMENT_METHODS) }, "must be an object"),
  message: "Order placed successfully",
  data: Order,
  refusals: {
    ...notFound,
    ...notOpen,
    ...walletInactive,
    ...insufficientBalance,
    ...spendLimit,
    ...ownAccount,
    OWN_CHECKOUT: [400, "You cannot pay your own checkout."],
    GROUP_NEEDS_WALLET: [400, "A group purchase must be paid from the wallet."],
    SELLER_UNAVAILABLE: [400, "This seller cannot take payments at the moment."],
    PAYMENT_METHOD_NOT_ACCEPTED: [400, "This seller does not take {method} for this checkout."],
    ORDER_ALREADY_ENDED: [400, "Your order from this checkout was {status}, so it cannot be paid again."],
  },
  handle: ({ call, params, body }) => call("orders.pay", { ...params, ...body }),
});

export const checkouts = [create, read, cancel, pay];
