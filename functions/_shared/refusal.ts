/** Values for a refusal's message to name or, when validation failed, a message for each field. */
export type Details = Record<string, string | number | null>;

/** A request that is turned down, by the edge or by the database. Its route gives it a status and words. */
export class Refusal extends Error {
  override name = "Refusal";

  constructor(readonly code: string, readonly details: Details = {}, options?: ErrorOptions) {
    super(code, options);
  }
}

export function invalidField(field: string, message: string): Refusal {
  return new Refusal("VALIDATION_FAILED", { [field]: message });
}
