import { type Keyless, withKey } from "../keys.ts";
import type { Options, Query, Schemas } from "../types.ts";
import { Listed } from "./subject.ts";

/** A paid checkout, on its way from the seller to the buyer. */
export class Orders extends Listed<Query<"/orders">, Schemas["Order"]> {
  get(orderId: string, options?: Options): Promise<Schemas["Order"]> {
    return this.api.get("/orders/{orderId}", { ...options, params: { orderId } });
  }

  /** One page, as buyer, as seller or as both. */
  list(query?: Query<"/orders">, options?: Options): Promise<Schemas["OrderPage"]> {
    return this.api.get("/orders", { ...options, query });
  }

  /** As the seller: says that it is on its way. */
  ship(orderId: string, options?: Options): Promise<Schemas["Order"]> {
    return this.api.post("/orders/{orderId}/ship", { ...options, params: { orderId } });
  }

  /** As the buyer: says that it arrived, which pays the seller. */
  confirmDelivery(orderId: string, options?: Options): Promise<Schemas["Order"]> {
    return this.api.post("/orders/{orderId}/confirm-delivery", { ...options, params: { orderId } });
  }

  /** Refunds it: as the buyer before shipping, or as the seller before release. */
  cancel(orderId: string, options?: Options): Promise<Schemas["Order"]> {
    return this.api.post("/orders/{orderId}/cancel", { ...options, params: { orderId } });
  }

  /** As the buyer: holds the money until an admin decides. */
  dispute(orderId: string, reason: string, options?: Options): Promise<Schemas["Order"]> {
    return this.api.post("/orders/{orderId}/dispute", { ...options, params: { orderId }, body: { reason } });
  }

  /** As the seller: gives their side of a dispute. */
  answerDispute(orderId: string, answer: string, options?: Options): Promise<Schemas["Order"]> {
    return this.api.post("/orders/{orderId}/answer-dispute", {
      ...options,
      params: { orderId },
      body: { answer },
    });
  }

  /** As the buyer: pays the next instalment now. */
  payInstallment(
    orderId: string,
    request: Keyless<Schemas["PayInstallmentRequest"]> = {},
    options?: Options,
  ): Promise<Schemas["Order"]> {
    return this.api.post("/orders/{orderId}/installments", {
      ...options,
      params: { orderId },
      body: withKey(request),
    });
  }

  /** As the seller: refunds a completed order, or an `amount` of it. */
  refund(
    orderId: string,
    request: Schemas["RefundOrderRequest"] = {},
    options?: Options,
  ): Promise<Schemas["Order"]> {
    return this.api.post("/orders/{orderId}/refund", {
      ...options,
      params: { orderId },
      body: withKey(request),
    });
  }
}
