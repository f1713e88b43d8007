import { clean } from "../../_shared/typed.ts";

const LETTERS = [..."ABCDEFGHIJKLMNOPQRSTUVWXYZ"];

/** The two-letter code that Selcom wants, from that code or from the country's English name. */
export function countryCode(country: string): string | undefined {
  const typed = clean(country).toUpperCase();
  const names = new Intl.DisplayNames("en", { type: "region", fallback: "none" });
  const codes = typed.length === 2
    ? [typed]
    : LETTERS.flatMap((first) => LETTERS.map((second) => first + second));
  const code = codes.find((code) => {
    const name = /^[A-Z]{2}$/.test(code) && names.of(code)?.toUpperCase();
    return name && (code === typed || name === typed);
  });
  // Retired codes, such as UK, share a name with the current one.
  return code && new Intl.Locale("und", { region: code }).region;
}
