/**
 * Writes a PDF 1.7 file of text and filled rectangles. Supabase packs every file of a library into the
 * function, and the PDF libraries that can draw a statement would take too much of its size limit.
 *
 * All text is written in hex, so nothing that a user typed can be read as PDF syntax.
 */
import { Buffer } from "node:buffer";
import type { Typeface } from "./typeface.ts";

/** Red, green and blue, each from 0 to 1. */
export type Color = readonly [number, number, number];

/** Lengths are in points, measured from the bottom left corner. */
export class Page {
  readonly typefaces = new Set<Typeface>();
  readonly #operations: string[] = [];

  constructor(readonly width: number, readonly height: number) {}

  text(text: string, x: number, y: number, typeface: Typeface, size: number, color: Color): void {
    this.typefaces.add(typeface);
    const font = `/${typeface.name} ${numbers(size)} Tf`;
    this.#operations.push(
      `BT ${numbers(...color)} rg ${font} ${numbers(x, y)} Td <${typeface.encode(text)}> Tj ET`,
    );
  }

  box(x: number, y: number, width: number, height: number, color: Color): void {
    this.#operations.push(`${numbers(...color)} rg ${numbers(x, y, width, height)} re f`);
  }

  get content(): string {
    return this.#operations.join("\n");
  }
}

/** The first three objects of the file. After them, each page is one object and its content is the next. */
const [CATALOG, PAGE_TREE, INFO] = [1, 2, 3];
const pageId = (index: number) => INFO + 1 + 2 * index;

export async function writePdf(title: string, pages: Page[]): Promise<BlobPart> {
  const kids = pages.map((_, index) => reference(pageId(index))).join(" ");
  const now = new Date().toISOString().replace(/\D/g, "").slice(0, 14);
  const objects = [
    `<< /Type /Catalog /Pages ${reference(PAGE_TREE)} >>`,
    `<< /Type /Pages /Kids [${kids}] /Count ${pages.length} >>`,
    `<< /Title ${unicode(title)} /Producer (Hazina) /CreationDate (D:${now}Z) >>`,
  ];
  for (const [index, page] of pages.entries()) {
    objects.push(describePage(page, pageId(index) + 1), await compressedStream(page.content));
  }
  return new Uint8Array(Buffer.from(assemble(objects), "latin1"));
}

function describePage({ width, height, typefaces }: Page, contentId: number): string {
  const fonts = [...typefaces].map(({ name }) =>
    `/${name} << /Type /Font /Subtype /Type1 /BaseFont /${name} /Encoding /WinAnsiEncoding >>`
  );
  return `<< /Type /Page /Parent ${reference(PAGE_TREE)} /MediaBox [0 0 ${numbers(width, height)}]
/Resources << /Font << ${fonts.join(" ")} >> >> /Contents ${reference(contentId)} >>`;
}

async function compressedStream(content: string): Promise<string> {
  const deflated = new Blob([content]).stream().pipeThrough(new CompressionStream("deflate"));
  const bytes = Buffer.from(await new Response(deflated).arrayBuffer()).toString("latin1");
  return `<< /Length ${bytes.length} /Filter /FlateDecode >>\nstream\n${bytes}\nendstream`;
}

/**
 * Numbers the objects from 1, and ends with the table that tells a reader where each starts. A character
 * here is one byte of the file, so a length is an offset.
 */
function assemble(objects: string[]): string {
  // The second line tells programs that the file is binary.
  let file = "%PDF-1.7\n%\xff\xff\xff\xff\n";
  const table = ["0000000000 65535 f \n"];
  objects.forEach((object, index) => {
    table.push(`${String(file.length).padStart(10, "0")} 00000 n \n`);
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
  });
  return `${file}xref
0 ${table.length}
${table.join("")}trailer
<< /Size ${table.length} /Root ${reference(CATALOG)} /Info ${reference(INFO)} >>
startxref
${file.length}
%%EOF
`;
}

function reference(id: number): string {
  return `${id} 0 R`;
}

/** Rounded, because PDF has no exponents. */
function numbers(...values: number[]): string {
  return values.map((value) => Math.round(value * 1000) / 1000).join(" ");
}

/** Metadata takes any script, as big-endian UTF-16 after a byte-order mark. */
function unicode(text: string): string {
  return `<feff${Buffer.from(text, "utf16le").swap16().toString("hex")}>`;
}
