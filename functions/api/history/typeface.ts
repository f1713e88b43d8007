/** The two fonts of a statement. Every PDF reader has them, so a file names them and embeds nothing. */
import standardFonts, { type IFontNames } from "@pdf-lib/standard-fonts";

// Deno 2.1.4 cannot see this package's named exports.
const { Encodings, Font } = standardFonts;

interface Glyph {
  /** Its byte in WinAnsi, as two hex digits. */
  hex: string;
  /** At a size of one point. */
  width: number;
}

export class Typeface {
  readonly #glyphs = new Map<string, Glyph>();

  constructor(readonly name: IFontNames) {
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

export const REGULAR = new Typeface("Helvetica");
export const BOLD = new Typeface("Helvetica-Bold");
