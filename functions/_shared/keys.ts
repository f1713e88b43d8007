import { createHash, createHmac, timingSafeEqual } from "node:crypto";

/** One secret gives a separate key for each use, so that no use can stand in for another. */
export function deriveKey(appSecret: string, use: string): Uint8Array {
  return new Uint8Array(createHmac("sha256", appSecret).update(use).digest());
}

export function keyedHash(appSecret: string, use: string, text: string): string {
  return createHmac("sha256", deriveKey(appSecret, use)).update(text).digest("hex");
}

export function isSameSecret(given: string, expected: string): boolean {
  const digest = (text: string) => createHash("sha256").update(text).digest();
  return timingSafeEqual(digest(given), digest(expected));
}

export function sha256(file: Uint8Array): string {
  return createHash("sha256").update(file).digest("hex");
}
