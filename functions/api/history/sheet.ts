/** Text and rules on the A4 pages of a PDF. */
import anyAscii from "any-ascii";
import { type Color, Page } from "./pdf-writer.ts";
import { BOLD, REGULAR } from "./typeface.ts";

export const [WIDTH, HEIGHT] = [595.28, 841.89];
export const COLORS = {
  ink: [0.1, 0.13, 0.16],
  faint: [0.4, 0.44, 0.48],
  brand: [0.04, 0.36, 0.29],
  wash: [0.93, 0.96, 0.95],
  rule: [0.85, 0.87, 0.88],
} as const;

export interface Style {
  size?: number;
  bold?: boolean;
  color?: Color;
  /** `x` is then the text's right edge, and the text shrinks rather than grow wider than this. */
  rightWithin?: number;
}

const BODY_SIZE = 8.5;

export class Sheet {
  /** The one being drawn on. */
  page = new Page(WIDTH, HEIGHT);
  readonly pages = [this.page];

  addPage(): void {
    this.page = new Page(WIDTH, HEIGHT);
    this.pages.push(this.page);
  }

  text(
    text: string,
    x: number,
    y: number,
    { size = BODY_SIZE, bold, color = COLORS.ink, rightWithin }: Style = {},
  ): void {
    const typeface = bold ? BOLD : REGULAR;
    if (rightWithin) {
      const width = typeface.widthOf(text);
      size = Math.min(size, rightWithin / width);
      x -= width * size;
    }
    this.page.text(text, x, y, typeface, size, color);
  }

  box(x: number, y: number, width: number, height: number, color: Color): void {
    this.page.box(x, y, width, height, color);
  }

  /**
   * Anyone's text as lines that fit. The built-in fonts cover Western Europe, and fonts for every script
   * would not fit in an edge function, so other scripts are romanised.
   */
  wrap(text: string, width: number, size = BODY_SIZE): string[] {
    const letters = [...text.normalize("NFC").replace(/\s+/g, " ")]
      .map((letter) => REGULAR.has(letter) ? letter : anyAscii(letter).replace(/[^ -~]/g, ""))
      .join("");

    const lines: string[] = [];
    let line = "";
    let used = 0;
    for (const letter of letters) {
      line += letter;
      used += REGULAR.widthOf(letter) * size;
      if (used <= width) continue;
      const cut = line.lastIndexOf(" ") > 0 ? line.lastIndexOf(" ") : line.length - 1;
      lines.push(line.slice(0, cut));
      line = line.slice(cut).trimStart();
      used = REGULAR.widthOf(line) * size;
    }
    return [...lines, line];
  }
}
