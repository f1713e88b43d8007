import { type Keyless, withKey } from "../keys.ts";
import type { Options, Query, Schemas } from "../types.ts";
import { Listed } from "./subject.ts";

/** What a seller offers, and a buyer pays. */
export class Checkouts extends Listed<Query<"/checkouts">, Schemas["Checkout"]> {
  /** Offers items for sale. Give the buyer its `checkoutId`. */
  create(
    request: Keyless<Schemas["CreateCheckoutRequest"]>,
    options?: Options,
  ): Promise<Schemas["Checkout"]> {
    return this.api.post("/checkouts", { ...options, body: withKey(request) });
  }

  get(checkoutId: string, options?: Options): Promise<Schemas["Checkout"]> {
    return this.api.get("/checkouts/{checkoutId}", { ...options, params: { checkoutId } });
  }

  /** One page of those that the user sells, newest first. */
  list(query?: Query<"/checkouts">, options?: Options): Promise<Schemas["CheckoutPage"]> {
    return this.api.get("/checkouts", { ...options, query });
  }

  /** Pays from the wallet, or takes it for cash on delivery. Paying again gives the same order. */
  pay(
    checkoutId: string,
    request: Schemas["PayCheckoutRequest"] = { paymentMethod: "WALLET" },
    options?: Options,
  ): Promise<Schemas["Order"]> {
    return this.api.post("/checkouts/{checkoutId}/pay", {
      ...options,
      params: { checkoutId },
      body: request,
    });
  }

  /** Pays by mobile money or card. This starts a top-up, which has the `orderId` once it is COMPLETED. */
  collect(
    checkoutId: string,
    request: Keyless<Schemas["CollectCheckoutRequest"]>,
    options?: Options,
  ): Promise<Schemas["StartedTopUp"]> {
    return this.api.post("/checkouts/{checkoutId}/collect", {
      ...options,
      params: { checkoutId },
      body: withKey(request),
    });
  }

  /** Withdraws the offer, and refunds anyone who has joined its group. */
  cancel(checkoutId: string, options?: Options): Promise<Schemas["Checkout"]> {
    return this.api.post("/checkouts/{checkoutId}/cancel", { ...options, params: { checkoutId } });
  }
}
