/** Where a request came from. */
import { isIP } from "node:net";

/**
 * Supabase's edge sets the first of these. A caller can forge the other, so logins are also counted by
 * email.
 */
export function sourceOf(headers: Headers): string {
  return headers.get("cf-connecting-ip") ?? headers.get("x-forwarded-for")?.split(",")[0].trim() ?? "unknown";
}

/** The source, if it is a plain IP address. `isIP` also admits a zone, as in `fe80::1%eth0`; Auth does not. */
export function ipAddressOf(headers: Headers): string | undefined {
  const source = sourceOf(headers);
  return isIP(source) && !source.includes("%") ? source : undefined;
}
