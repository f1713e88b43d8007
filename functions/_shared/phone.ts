/** A Tanzanian mobile number, however it was typed, as 255712345678. Null if it is not one. */
export function normalizePhone(typed: string): string | null {
  const national = /^(?:(?:\+|00)?255)?0?([67]\d{8})$/.exec(compact(typed))?.[1];
  return national ? `255${national}` : null;
}

/** A number of any country as +255712345678. One without a country code is taken to be Tanzanian. */
export function toInternational(typed: string): string | null {
  const local = normalizePhone(typed);
  if (local) return `+${local}`;
  const digits = /^(?:\+|00)([1-9]\d{8,14})$/.exec(compact(typed))?.[1];
  return digits && !digits.startsWith("255") ? `+${digits}` : null;
}

function compact(typed: string): string {
  return typed.normalize("NFKC").replace(/[\s().\p{Pd}\p{Cf}]/gu, "");
}
