import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { ROOT } from "./process.ts";

function filesAt(path) {
  if (statSync(ROOT + path).isFile()) return [path];
  return readdirSync(ROOT + path).sort().flatMap((name) => filesAt(`${path}/${name}`));
}

/** Names something that is made from these files and folders. The name changes with them, and with the user. */
export function digestOf(...paths) {
  const hash = createHash("sha256").update(`${Deno.uid()}`);
  for (const file of paths.flatMap(filesAt)) hash.update(file).update(readFileSync(ROOT + file));
  return hash.digest("hex").slice(0, 16);
}
