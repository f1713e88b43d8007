import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { Id } from "../../_shared/http/fields.ts";
import type { Refusals } from "../../_shared/http/refusals.ts";
import { PaymentMethod, PaymentMethodList, present, presentList } from "./replies.ts";
import { Changes, NewMethod } from "./requests.ts";
import { seal } from "./seal.ts";

const MethodId = z.object({ paymentMethodId: Id });

/** The published API names a detail without its parent: `cardNumber`, not `methodDetails.cardNumber`. */
const nameField = (path: string) => path.replace("methodDetails.", "");

const tokenRequired: Refusals = { TOKEN_REQUIRED: [401, "Authentication required"] };
const oneMethodRefusals: Refusals = {
  ...tokenRequired,
  PAYMENT_METHOD_NOT_FOUND: [404, "Payment method not found"],
};
const detailRequired: Refusals = { DETAIL_REQUIRED: [400, "{detail} is required"] };
const inactive: Refusals = {
  PAYMENT_METHOD_INACTIVE: [400, "Cannot set inactive payment method as default"],
};

const create = endpoint({
  id: "createPaymentMethod",
  method: "POST",
  path: "/payment-methods",
  summary: "Save a payment method",
  access: "user",
  body: NewMethod,
  nameField,
  message: "Payment method created successfully",
  data: PaymentMethod,
  refusals: {
    ...detailRequired,
    PAYMENT_METHOD_EXISTS: [400, "Payment method with similar details already exists for your account"],
    PAYMENT_METHOD_LIMIT_REACHED: [400, "Maximum of {limit} payment methods allowed."],
  },
  handle: async (context) =>
    present(await context.call("payment_methods.add", await seal(context, context.body))),
});

const list = endpoint({
  id: "listPaymentMethods",
  method: "GET",
  path: "/payment-methods/my-payment-methods",
  summary: "List my payment methods",
  access: "user",
  message: "Payment methods retrieved successfully",
  data: PaymentMethodList,
  refusals: { TOKEN_REQUIRED: [401, "User not authenticated"] },
  handle: async ({ call }) => presentList(await call("payment_methods.list")),
});

const read = endpoint({
  id: "getPaymentMethod",
  method: "GET",
  path: "/payment-methods/{paymentMethodId}",
  summary: "Get a payment method",
  access: "user",
  params: MethodId,
  message: "Payment method retrieved successfully",
  data: PaymentMethod,
  refusals: {
    ...tokenRequired,
    PAYMENT_METHOD_NOT_FOUND: [404, "Payment method not found, or you do not have access to it"],
  },
  handle: async ({ call, params }) =>
    present(await call("payment_methods.get", { id: params.paymentMethodId })),
});

const change = endpoint({
  id: "updatePaymentMethod",
  method: "PUT",
  path: "/payment-methods/{paymentMethodId}",
  summary: "Change the given fields of a payment method",
  access: "user",
  params: MethodId,
  body: Changes,
  nameField,
  message: "Payment method updated successfully",
  data: PaymentMethod,
  refusals: {
    ...oneMethodRefusals,
    ...detailRequired,
    ...inactive,
    PAYMENT_METHOD_EXISTS: [400, "This payment method already exists for your account"],
  },
  async handle(context) {
    const changes = await seal(context, context.body);
    return present(
      await context.call("payment_methods.change", { id: context.params.paymentMethodId, ...changes }),
    );
  },
});

const remove = endpoint({
  id: "deletePaymentMethod",
  method: "DELETE",
  path: "/payment-methods/{paymentMethodId}",
  summary: "Delete a payment method for good",
  access: "user",
  params: MethodId,
  message: "Payment method deleted successfully",
  refusals: oneMethodRefusals,
  handle: ({ call, params }) => call("payment_methods.remove", { id: params.paymentMethodId }),
});

const setDefault = endpoint({
  id: "setDefaultPaymentMethod",
  method: "PATCH",
  path: "/payment-methods/{paymentMethodId}/set-default",
  summary: "Make a payment method the default",
  access: "user",
  params: MethodId,
  message: "Payment method set as default successfully",
  data: PaymentMethod,
  refusals: { ...oneMethodRefusals, ...inactive },
  handle: async ({ call, params }) =>
    present(await call("payment_methods.change", { id: params.paymentMethodId, isDefault: true })),
});

export const endpoints = [create, list, read, change, remove, setDefault];
