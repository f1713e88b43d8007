import { ok } from "./assert.ts";

/** Starts a top-up, for a new user unless one is given. Gives the reply's data, with `user`, `id` and `orderId`. */
export async function newTopUp(app, fields, user) {
  user ??= await app.user();
  const started = ok(await user.startTopUp(fields));
  return { ...started, user, id: started.collectionRequestId, orderId: await app.orderId(started) };
}
