import { walletOf } from "./app.ts";
import { ok } from "./assert.ts";

/** Deactivates `user`'s wallet, as its owner or as the admin `by`. */
export async function freeze(user, by = user) {
  ok(await by.put(`/wallet/${(await walletOf(user)).walletId}/deactivate?reason=Lost`));
}
