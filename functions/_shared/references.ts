/** Ids and references as they are pasted from a receipt, an SMS or a chat. */
import { compact, trimmed, unspaced } from "./typed.ts";

const UUID = /^[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}$/i;
const UUID_GROUPS = /^\{?([\da-f]{8})([\da-f]{4})([\da-f]{4})([\da-f]{4})([\da-f]{12})\}?$/i;

/** A reference may bring along the "Ref" before it, and the full stop after. */
const REFERENCE = /^(?:Ref[.:]?)?(#?(?:\d{4})?T\d{6,}|NXT-TXN-\d{8}-[\da-f]{8,}|SUP-\w{12})[.,]?$/i;

/** Every id of every reply comes through here too, so a clean one is let through first. */
export function cleanId(typed: string): string {
  return UUID.test(typed) ? typed : compact(typed).replace(UUID_GROUPS, "$1-$2-$3-$4-$5");
}

/** The reference or id that `typed` is. Anything else may be part of a description, and is only trimmed. */
export function cleanReference(typed: string): string {
  const bare = unspaced(typed);
  return UUID.test(bare) ? bare : REFERENCE.exec(bare)?.[1] ?? trimmed(typed);
}

/** What staff search by is matched whole: an id, any reference, or an account number. */
export function cleanSearch(typed: string): string {
  const id = cleanId(typed);
  return UUID.test(id) || /^\d+[A-Z]?\d+$/i.test(id) ? id : unspaced(cleanReference(typed));
}
