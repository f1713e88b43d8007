import type { Caller } from "./caller.ts";
import type { Endpoint } from "./endpoint.ts";
import { decodeBody, MAX_BODY_BYTES, readBytes, type Sent } from "./input.ts";

/** What clients call a file. Windows calls a CSV file an Excel one. */
const FILE_TYPE = /csv|separated-values|excel|spreadsheet|octet-stream|pdf|multipart/i;

/** curl and fetch send JSON and files under the same types by default, so for those the first character tells. */
function isFile(type: string, bytes: Uint8Array): boolean {
  return FILE_TYPE.test(type) ||
    (!/json/i.test(type) && !/^\s*(?:[{[]|$)/.test(new TextDecoder().decode(bytes.subarray(0, 100))));
}

/** The request's body, as text or, on a route that takes one, as a file. */
export async function readBody(
  { method, upload, body }: Endpoint,
  request: Request,
  caller?: Caller,
): Promise<Pick<Sent, "rawBody" | "upload">> {
  if (method === "GET") return { rawBody: "" };
  // Reading a file costs far more than a statement, so the caller's right and rate limit are checked first.
  if (upload) await caller?.ensureCounted();
  const bytes = await readBytes(request, upload?.maxBytes ?? MAX_BODY_BYTES);
  return upload && (!body || isFile(request.headers.get("content-type") ?? "", bytes))
    ? { rawBody: "", upload: bytes }
    : { rawBody: decodeBody(bytes) };
}
