/** The two fonts of a statement. Every PDF reader has them, so a file names them and embeds nothing. */
import { Encodings, Font, FontNames } from "@pdf-lib/standard-fonts";

interface Glyph {
  /** Its byte in WinAnsi, as two hex digits. */
  hex: string;
  /** At a size of one point. */
  width: number;
}

export class Typeface {
  readonly #glyphs = new Map<string, Glyph>();

  constructor(readonly name: FontNames) {
    const metrics = Font.load(name);
    for (const point of Encodings.WinAnsi.supportedCodePoints) {
      const glyph = Encodings.WinAnsi.encodeUnicodeCodePoint(point);
      this.#glyphs.set(String.fromCodePoint(point), {
        hex: glyph.code.toString(16).padStart(2, "0"),
        width: (metrics.getWidthOfGlyph(glyph.name) || 0) / 1000,
      });
    }
  }

  has(letter: string): boolean {
    return this.#glyphs.has(letter);
  }

  /** At a size of one point. */
  widthOf(text: string): number {
    return [...text].reduce((sum, letter) => sum + this.#glyphOf(letter).width, 0);
  }

  /** Two hex digits a letter. */
  encode(text: string): string {
    return [...text].map((letter) => this.#glyphOf(letter).hex).join("");
  }

  #glyphOf(letter: string): Glyph {
    return this.#glyphs.get(letter) ?? this.#glyphOf("?");
  }
}

export const REGULAR = new Typeface(FontNames.Helvetica);
export const BOLD = new Typeface(FontNames.HelveticaBold);
