import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { choice, filter, Id } from "../../_shared/http/fields.ts";
import { pageOf, PageQuery } from "../../_shared/http/pages.ts";
import { keyReused, ownAccount } from "../../_shared/http/refusals.ts";
import { insufficientBalance, walletInactive } from "../wallet/refusals.ts";
import { checkoutNotFound, checkoutNotOpen, mayBuyRefusals, wrongParty } from "./refusals.ts";
import { Checkout, NewCheckout, Order, PAYMENT_METHODS } from "./schemas.ts";

const CheckoutId = z.object({ checkoutId: Id });

const create = endpoint({
  id: "createCheckout",
  method: "POST",
  path: "/checkouts",
  summary: "Offer items for sale, to one buyer or to a group",
  access: "user-or-staff",
  forBackend: true,
  body: NewCheckout,
  message: "Checkout created successfully",
  data: Checkout,
  refusals: { ...walletInactive, ...keyReused, ...ownAccount },
  handle: ({ call, body: { group, installments, ...checkout } }) =>
    call("orders.create_checkout", {
      ...checkout,
      ...group,
      installmentCount: installments?.count,
      installmentSeconds: installments?.intervalSeconds,
    }),
});

const list = endpoint({
  id: "listCheckouts",
  method: "GET",
  path: "/checkouts",
  summary: "List the checkouts that I sell, newest first",
  access: "user",
  query: PageQuery.extend({ status: filter(choice(Checkout.shape.status.options)) }),
  message: "Checkouts retrieved successfully",
  data: pageOf(Checkout),
  handle: ({ call, query }) => call("orders.list_checkouts", query),
});

const read = endpoint({
  id: "getCheckout",
  method: "GET",
  path: "/checkouts/{checkoutId}",
  summary: "Get a checkout that I sell or may pay, or any as staff",
  access: "user-or-staff",
  forBackend: true,
  params: CheckoutId,
  message: "Checkout retrieved successfully",
  data: Checkout,
  refusals: checkoutNotFound,
  handle: ({ call, params }) => call("orders.get_checkout", { id: params.checkoutId }),
});

const cancel = endpoint({
  id: "cancelCheckout",
  method: "POST",
  path: "/checkouts/{checkoutId}/cancel",
  summary: "Withdraw my checkout, refunding anyone who has joined its group",
  access: "user",
  params: CheckoutId,
  message: "Checkout cancelled successfully",
  data: Checkout,
  refusals: { ...checkoutNotFound, ...checkoutNotOpen, ...wrongParty },
  handle: ({ call, params }) => call("orders.cancel_checkout", { id: params.checkoutId }),
});

const pay = endpoint({
  id: "payCheckout",
  method: "POST",
  path: "/checkouts/{checkoutId}/pay",
  summary: "Pay a checkout, which makes an order. Paying again gives the same order",
  access: "user",
  params: CheckoutId,
  body: z.object({ paymentMethod: choice(PAYMENT_METHODS) }, "must be an object"),
  message: "Order placed successfully",
  data: Order,
  refusals: {
    ...mayBuyRefusals,
    ...walletInactive,
    ...insufficientBalance,
    GROUP_NEEDS_WALLET: [400, "A group purchase must be paid from the wallet."],
    ORDER_ALREADY_ENDED: [400, "Your order from this checkout was {status}, so it cannot be paid again."],
  },
  handle: ({ call, params, body }) => call("orders.pay", { ...params, ...body }),
});

export const checkouts = [create, list, read, cancel, pay];
