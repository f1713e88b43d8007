/** Text and rules on the A4 pages of a PDF. */
import {
  type Color,
  PageSizes,
  PDFDocument,
  type PDFFont,
  type PDFPage,
  rgb,
  StandardFonts,
} from "@cantoo/pdf-lib";
import anyAscii from "any-ascii";

export const [WIDTH, HEIGHT] = PageSizes.A4;
export const COLORS = {
  ink: rgb(0.1, 0.13, 0.16),
  faint: rgb(0.4, 0.44, 0.48),
  brand: rgb(0.04, 0.36, 0.29),
  wash: rgb(0.93, 0.96, 0.95),
  rule: rgb(0.85, 0.87, 0.88),
};

export interface Style {
  size?: number;
  bold?: boolean;
  color?: Color;
  /** `x` is then the text's right edge, and the text shrinks rather than grow wider than this. */
  rightWithin?: number;
}

const BODY_SIZE = 8.5;

export class Sheet {
  page: PDFPage;
  readonly #drawable: Set<number>;
  readonly #widths = new Map<string, number>();

  private constructor(
    readonly document: PDFDocument,
    private readonly regular: PDFFont,
    private readonly bold: PDFFont,
  ) {
    this.page = document.addPage(PageSizes.A4);
    this.#drawable = new Set(regular.getCharacterSet());
  }

  static async create(): Promise<Sheet> {
    const document = await PDFDocument.create();
    return new Sheet(
      document,
      await document.embedFont(StandardFonts.Helvetica),
      await document.embedFont(StandardFonts.HelveticaBold),
    );
  }

  addPage(): void {
    this.page = this.document.addPage(PageSizes.A4);
  }

  text(
    text: string,
    x: number,
    y: number,
    { size = BODY_SIZE, bold, color = COLORS.ink, rightWithin }: Style = {},
  ): void {
    const font = bold ? this.bold : this.regular;
    if (rightWithin) {
      const width = font.widthOfTextAtSize(text, 1);
      size = Math.min(size, rightWithin / width);
      x -= width * size;
    }
    // Naming a font in `drawText` would list it among the page's resources again each time.
    if (this.page.getFont()[0] !== font) this.page.setFont(font);
    this.page.drawText(text, { x, y, size, color });
  }

  box(x: number, y: number, width: number, height: number, color: Color): void {
    this.page.drawRectangle({ x, y, width, height, color });
  }

  /**
   * Anyone's text as lines that fit. The built-in fonts cover Western Europe, and fonts for every script
   * would not fit in an edge function, so other scripts are romanised.
   */
  wrap(text: string, width: number, size = BODY_SIZE): string[] {
    const letters = [...text.normalize("NFC").replace(/\s+/g, " ")]
      .map((letter) =>
        this.#drawable.has(letter.codePointAt(0) ?? 0) ? letter : anyAscii(letter).replace(/[^ -~]/g, "")
      )
      .join("");

    const lines: string[] = [];
    let line = "";
    let used = 0;
    for (const letter of letters) {
      line += letter;
      used += this.#widthOf(letter) * size;
      if (used <= width) continue;
      const cut = line.lastIndexOf(" ") > 0 ? line.lastIndexOf(" ") : line.length - 1;
      lines.push(line.slice(0, cut));
      line = line.slice(cut).trimStart();
      used = [...line].reduce((sum, kept) => sum + this.#widthOf(kept) * size, 0);
    }
    return [...lines, line];
  }

  #widthOf(letter: string): number {
    const width = this.#widths.get(letter) ?? this.regular.widthOfTextAtSize(letter, 1);
    this.#widths.set(letter, width);
    return width;
  }
}
