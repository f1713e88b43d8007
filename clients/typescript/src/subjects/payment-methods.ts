import type { Options, Schemas } from "../types.ts";
import { Subject } from "./subject.ts";

/** The user's saved ways to pay. */
export class PaymentMethods extends Subject {
  create(
    request: Schemas["CreatePaymentMethodRequest"],
    options?: Options,
  ): Promise<Schemas["PaymentMethod"]> {
    return this.api.post("/payment-methods", { ...options, body: request });
  }

  list(options?: Options): Promise<Schemas["PaymentMethodList"]> {
    return this.api.get("/payment-methods/my-payment-methods", options);
  }

  get(paymentMethodId: string, options?: Options): Promise<Schemas["PaymentMethod"]> {
    return this.api.get("/payment-methods/{paymentMethodId}", { ...options, params: { paymentMethodId } });
  }

  /** Changes only the fields that are given. */
  update(
    paymentMethodId: string,
    changes: Schemas["UpdatePaymentMethodRequest"],
    options?: Options,
  ): Promise<Schemas["PaymentMethod"]> {
    return this.api.put("/payment-methods/{paymentMethodId}", {
      ...options,
      params: { paymentMethodId },
      body: changes,
    });
  }

  setDefault(paymentMethodId: string, options?: Options): Promise<Schemas["PaymentMethod"]> {
    return this.api.patch("/payment-methods/{paymentMethodId}/set-default", {
      ...options,
      params: { paymentMethodId },
    });
  }

  delete(paymentMethodId: string, options?: Options): Promise<null> {
    return this.api.delete("/payment-methods/{paymentMethodId}", { ...options, params: { paymentMethodId } });
  }
}
