import { compactDecrypt } from "jose/jwe/compact/decrypt";
import { CompactEncrypt } from "jose/jwe/compact/encrypt";
import type { Config } from "./config.ts";
import { deriveKey } from "./keys.ts";

type Use = "account-number" | "webhook-secret";

/** Gives a compact JWE, under a key that is only for this use. */
export function encrypt({ STORAGE_SECRET }: Config, use: Use, secret: string): Promise<string> {
  return new CompactEncrypt(new TextEncoder().encode(secret))
    .setProtectedHeader({ alg: "dir", enc: "A256GCM" })
    .encrypt(deriveKey(STORAGE_SECRET, use));
}

export async function decrypt({ STORAGE_SECRET }: Config, use: Use, encrypted: string): Promise<string> {
  return new TextDecoder().decode(
    (await compactDecrypt(encrypted, deriveKey(STORAGE_SECRET, use))).plaintext,
  );
}
