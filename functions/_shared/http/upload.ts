import type { Caller } from "./caller.ts";
import type { Endpoint } from "./endpoint.ts";
import { readBytes } from "./input.ts";

/**
 * What clients call a file. Windows calls a CSV file an Excel one. The defaults of curl and fetch are not here,
 * because JSON comes under those too.
 */
const FILE_TYPE = /csv|separated-values|excel|spreadsheet|octet-stream|pdf|multipart/i;

/** The request's file, if its route takes one and it is one. */
export async function readUpload(
  { upload, body }: Endpoint,
  request: Request,
  caller?: Caller,
): Promise<Uint8Array | undefined> {
  if (!upload || (body && !FILE_TYPE.test(request.headers.get("content-type") ?? ""))) return undefined;
  // Reading a file costs far more than a statement, so the caller's right and rate limit are checked first.
  await caller?.ensureCounted();
  return await readBytes(request, upload.maxBytes);
}
