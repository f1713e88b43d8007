import type { Options, Query, Schemas } from "../types.ts";
import { Listed } from "./subject.ts";

/** The wallet's transactions. */
export class History extends Listed<Query<"/transaction-history">, Schemas["Transaction"]> {
  /** One page, newest first. */
  list(query?: Query<"/transaction-history">, options?: Options): Promise<Schemas["TransactionPage"]> {
    return this.api.get("/transaction-history", { ...options, query });
  }

  get(id: string, options?: Options): Promise<Schemas["Transaction"]> {
    return this.api.get("/transaction-history/{id}", { ...options, params: { id } });
  }

  /** Finds a transaction by either of its references. */
  find(transactionRef: string, options?: Options): Promise<Schemas["Transaction"]> {
    return this.api.get("/transaction-history/ref/{transactionRef}", {
      ...options,
      params: { transactionRef },
    });
  }

  count(options?: Options): Promise<number> {
    return this.api.get("/transaction-history/count", options);
  }

  /** A CSV or PDF file. */
  statement(query: Query<"/transaction-history/statement">, options?: Options): Promise<Blob> {
    return this.api.get("/transaction-history/statement", { ...options, query });
  }
}
