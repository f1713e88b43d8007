import { rm } from "node:fs/promises";

/** A new folder at `path`, which is removed when it is disposed of. */
export async function temporaryFolder() {
  const path = await Deno.makeTempDir({ prefix: "hazina-test-" });
  return { path, [Symbol.asyncDispose]: () => rm(path, { recursive: true }) };
}
