import { type Keyless, withKey } from "../keys.ts";
import type { Input, Options, Query, Schemas, WithAmount } from "../types.ts";
import { poll, type PollOptions } from "../waiting.ts";
import { Listed } from "./subject.ts";

export type NewTopUp<Amount> = WithAmount<Keyless<Input<"post", "/collection/initiate">["body"]>, Amount>;

/** Money in, by mobile money or card. */
export class TopUps extends Listed<Query<"/collection">, Schemas["TopUp"]> {
  /**
   * Starts a top-up. Mobile money needs the paying number as `msisdn`, or the refusal is PHONE_REQUIRED.
   * However often the request has to be sent, the customer is prompted once.
   */
  start<Amount extends number | string>(
    request: NewTopUp<Amount>,
    options?: Options,
  ): Promise<Schemas["StartedTopUp"]> {
    return this.api.post("/collection/initiate", { ...options, body: withKey(request) });
  }

  get(collectionRequestId: string, options?: Options): Promise<Schemas["TopUp"]> {
    return this.api.get("/collection/status/{collectionRequestId}", {
      ...options,
      params: { collectionRequestId },
    });
  }

  /** One page, newest first. */
  list(query?: Query<"/collection">, options?: Options): Promise<Schemas["TopUpPage"]> {
    return this.api.get("/collection", { ...options, query });
  }

  /** Polls until the top-up is COMPLETED, FAILED or EXPIRED. */
  wait(
    { collectionRequestId: id }: { collectionRequestId: string },
    options: PollOptions<Schemas["TopUp"]> = {},
  ): Promise<Schemas["TopUp"]> {
    const pace = { finalStatuses: ["COMPLETED", "FAILED", "EXPIRED"], eagerForMs: 120_000 };
    return poll(() => this.get(id, { signal: options.signal }), pace, this.api.waiter(id), options);
  }
}
