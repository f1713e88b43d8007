/** A Tanzanian mobile number, however it was typed, as 255712345678. Null if it is not one. */
export function normalizePhone(typed: string): string | null {
  const compact = typed.normalize("NFKC").replace(/[\s().\p{Pd}\p{Cf}]/gu, "");
  const national = /^(?:(?:\+|00)?255)?0?([67]\d{8})$/.exec(compact)?.[1];
  return national ? `255${national}` : null;
}
