/** Who may call the `jobs` function. */
import { createHmac } from "node:crypto";
import { isSameSecret } from "../_shared/keys.ts";

/** The doctor sends the secret itself, as may a scheduler of the operator's own. */
export function knowsSecret(headers: Headers, secret?: string): boolean {
  return !!secret && isSameSecret(headers.get("X-Jobs-Secret") ?? "", secret);
}

/** The database sends a signature that names one job and soon expires. See `jobs.call`. */
export function isSignedFor(job: string, headers: Headers, secret: string): boolean {
  const [expires, signature = ""] = (headers.get("X-Jobs-Signature") ?? "").split(".");
  const expected = createHmac("sha256", secret).update(`${job}.${expires}`).digest("hex");
  return Number(expires) * 1000 > Date.now() && isSameSecret(signature, expected);
}
