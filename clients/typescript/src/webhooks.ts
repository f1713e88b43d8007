/** Checks a Standard Webhooks signature with Web Crypto, so that the client needs no dependency. */
import type { webhooks } from "../api.d.ts";
import { HazinaError } from "./errors.ts";

/** Comparing `type` narrows `data`. Newer servers may send other types, so pass over any you do not know. */
export type WebhookEvent = webhooks[keyof webhooks]["post"]["requestBody"]["content"]["application/json"];

/** Fetch's `Headers`, or the plain object that Node and Express give. */
type AnyHeaders = { get(name: string): string | null } | Record<string, string | string[] | undefined>;

/** A call that was signed longer ago than this may be a replay. */
const TOLERANCE_SECONDS = 300;

function readHeader(headers: AnyHeaders, name: string): string {
  if (typeof headers.get === "function") return headers.get(name) ?? "";
  const found = Object.entries(headers).find(([key]) => key.toLowerCase() === name);
  return [found?.[1] ?? []].flat().join(" ");
}

function fromBase64(text: string): ArrayBuffer {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0)).buffer;
}

function refuse(message: string): never {
  throw new HazinaError(message, 401, "SIGNATURE_INVALID");
}

/**
 * Gives the event, or throws a HazinaError with the code SIGNATURE_INVALID. `body` is the request's body
 * exactly as it came, before any JSON parser has seen it.
 */
export async function verifyWebhook(
  secret: string,
  body: string | Uint8Array,
  headers: AnyHeaders,
): Promise<WebhookEvent> {
  if (!/^whsec_[\w+/]+=*$/.test(secret)) throw new TypeError("The secret must be the webhook's whsec_… one.");
  if (typeof body !== "string" && !ArrayBuffer.isView(body)) {
    throw new TypeError("The body must be the request's raw text or bytes, not parsed JSON.");
  }
  const text = typeof body === "string" ? body : new TextDecoder().decode(body);
  const [id, timestamp, signatures] = ["id", "timestamp", "signature"].map((name) =>
    readHeader(headers, `webhook-${name}`)
  );
  if (!id || !timestamp || !signatures) refuse("A webhook-id, -timestamp or -signature header is missing.");
  if (!(Math.abs(Date.now() / 1000 - Number(timestamp)) <= TOLERANCE_SECONDS)) {
    refuse("The webhook's timestamp is more than five minutes from now.");
  }

  const hmac = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", fromBase64(secret.slice("whsec_".length)), hmac, false, [
    "verify",
  ]);
  const signed = new TextEncoder().encode(`${id}.${timestamp}.${text}`);
  // During a rotation there are two signatures, and either will do.
  for (const [, signature] of signatures.matchAll(/\bv1,([A-Za-z\d+/]{43}=)/g)) {
    // Only the server has the secret, and it sends only what these types are generated from.
    if (await crypto.subtle.verify(hmac, key, fromBase64(signature), signed)) return JSON.parse(text);
  }
  return refuse("The webhook's signature is wrong.");
}
