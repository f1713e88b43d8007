/** From a file's bytes to its text. */
import { invalidField } from "../refusal.ts";

const SAVE_AS_CSV = "Open it in a spreadsheet, save it as CSV, and send that";

/** Files that are sent in place of a CSV file, by how they start. Some portals' ".xls" files are web pages. */
const OTHER_FILES: [start: RegExp, problem: string][] = [
  // deno-lint-ignore no-control-regex
  [/^PK\x03\x04/, `is an .xlsx workbook or another zip file. ${SAVE_AS_CSV}`],
  [/^ÐÏ.à/, `is an .xls workbook. ${SAVE_AS_CSV}`],
  [/^\s*%PDF-/, "is a PDF. Export or save the table as CSV, and send that"],
  [/^\s*<(?:[!?]|html|table|head|meta|body|div)/i, `is a web page or XML. ${SAVE_AS_CSV}`],
  [/^\s*(?:\{\s*["}]|\[\s*[{\]])/, "is JSON. Send the CSV file itself as the body"],
  [/^--.*\r?\ncontent-/i, "is a form. Send the CSV file itself as the body, as curl's --data-binary does"],
];

/** Half the bytes of UTF-16 are zero wherever it holds digits and Latin letters. */
function utf16Order(bytes: Uint8Array): string | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return "utf-16le";
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return "utf-16be";
  const start = bytes.subarray(0, 400);
  const isZero = (parity: number) =>
    start.filter((byte, at) => !byte && at % 2 === parity).length > start.length / 4;
  return isZero(1) ? "utf-16le" : isZero(0) ? "utf-16be" : undefined;
}

function textOf(bytes: Uint8Array): string {
  const order = utf16Order(bytes);
  if (order) return new TextDecoder(order).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    // A byte-order mark says that this is UTF-8 with a damaged letter, and not another encoding.
    return new TextDecoder(bytes[0] === 0xef && bytes[1] === 0xbb ? "utf-8" : "windows-1252").decode(bytes);
  }
}

/** Every line of the result ends in a line feed alone. */
export function decode(bytes: Uint8Array): string {
  const text = textOf(bytes);
  const problem = OTHER_FILES.find(([start]) => start.test(text.slice(0, 400)))?.[1];
  if (problem) throw invalidField("body", problem);
  if (text.includes("\0")) {
    throw invalidField("body", `is not text in UTF-8, UTF-16 or Windows-1252. ${SAVE_AS_CSV}`);
  }
  // Joined files have a byte-order mark each, and old Windows programs end a file with Ctrl-Z.
  // deno-lint-ignore no-control-regex
  return text.replace(/\r\r\n|\r\n?/g, "\n").replace(/[\ufeff\x1a]/g, "");
}
