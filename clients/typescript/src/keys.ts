/** A body whose idempotency key may be left for the client to make. */
export type Keyless<Body> = Omit<Body, "idempotencyKey"> & { idempotencyKey?: string };

/** Keys need only differ within one user, so this does without `crypto`, which React Native lacks. */
export function newIdempotencyKey(): string {
  const random = () => Math.random().toString(36).slice("0.".length);
  return `${Date.now().toString(36)}-${random()}-${random()}`;
}

export function withKey<Body extends object>(
  body: Body & { idempotencyKey?: string },
): Body & { idempotencyKey: string } {
  return { ...body, idempotencyKey: body.idempotencyKey ?? newIdempotencyKey() };
}
