/** A run of emoji, with the marks that colour and join them. ©, ® and ™ count as text. */
const EMOJI = /(?:(?![©®™])[\p{Extended_Pictographic}\p{RI}\p{Emoji_Modifier}][\p{Cf}\p{M}]*)+/gu;

/**
 * Text for an SMS, as Beem refuses anything but ASCII. Accents and emoji are dropped, punctuation becomes its
 * plain twin, and other scripts are romanised. The table of scripts is large, so plain text does not load it.
 */
export async function toAscii(text: string): Promise<string> {
  if (/^[ -~]*$/.test(text)) return text;
  const { default: anyAscii } = await import("any-ascii");
  return anyAscii(text.replace(EMOJI, " ").replace(/[ʻʼ´]/g, "'"))
    .replace(/[^!-~]+/g, " ")
    .replace(/ (?=[.,](?: |$))/g, "")
    .trim();
}
