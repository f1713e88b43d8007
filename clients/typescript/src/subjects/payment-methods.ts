import type { Page } from "../pages.ts";
import type { Options, Schemas } from "../types.ts";
import { ListedAtOnce } from "./subject.ts";

type Row = Schemas["PaymentMethodSummary"];

/** The user's saved ways to pay. */
export class PaymentMethods extends ListedAtOnce<Row> {
  create(
    request: Schemas["CreatePaymentMethodRequest"],
    options?: Options,
  ): Promise<Schemas["PaymentMethod"]> {
    return this.api.post("/payment-methods", { ...options, body: request });
  }

  /** One page, which has them all, with their counts and the default one. */
  async list(options?: Options): Promise<Page<Row> & Omit<Schemas["PaymentMethodList"], "paymentMethods">> {
    const { paymentMethods, ...summary } = await this.api.get("/payment-methods/my-payment-methods", options);
    return { ...summary, content: paymentMethods, nextCursor: null };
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
