import { compact } from "./typed.ts";

/** A Tanzanian mobile number, however it was typed, as 255712345678. Null if it is not one. */
export function normalizePhone(typed: string): string | null {
  const national = /^(?:(?:\+|00)?255)?0?([67]\d{8})$/.exec(digitsOf(typed))?.[1];
  return national ? `255${national}` : null;
}

/**
 * A mobile or fixed number of any country as +255712345678. One without a country code is taken to be
 * Tanzanian, and those all have nine digits after the 255.
 */
export function toInternational(typed: string): string | null {
  const mobile = normalizePhone(typed);
  if (mobile) return `+${mobile}`;
  const digits = digitsOf(typed);
  const national = /^(?:(?:\+|00)?2550?|0)([1-9]\d{8})$/.exec(digits)?.[1];
  if (national) return `+255${national}`;
  const foreign = /^(?:\+|00)(?!255)([1-9]\d{8,14})$/.exec(digits)?.[1];
  return foreign ? `+${foreign}` : null;
}

/** Norfolk Island, Wallis, Samoa and New Caledonia, whose whole numbers look like a local Tanzanian one. */
const NINE_DIGIT_COUNTRIES = /^(?:672|681|685|687)/;

/** Whether a number that Auth takes to be international is a Tanzanian one, written in some other way. */
export function isMiswrittenTanzanian(digits: string): boolean {
  if (digits.startsWith("255")) return !/^255[1-9]\d{8}$/.test(digits);
  return normalizePhone(digits) !== null && !NINE_DIGIT_COUNTRIES.test(digits);
}

/** A phone's length is checked, so every styled form of a digit can safely be read as that digit. */
function digitsOf(typed: string): string {
  return compact(typed.normalize("NFKC"));
}
