/** Keeps what is slow to make, such as a migrated database, for other test files and for later runs. */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { mkdir, rename, rm, utimes } from "node:fs/promises";
import { tmpdir } from "node:os";
import { resolve } from "node:path";
import { ROOT } from "./process.ts";

const CACHE = `${tmpdir()}/hazina-cache-${Deno.uid()}`;
const WEEK_MS = 7 * 86_400_000;

function filesAt(path) {
  if (statSync(resolve(ROOT, path)).isFile()) return [path];
  return readdirSync(resolve(ROOT, path)).sort().flatMap((name) => filesAt(`${path}/${name}`));
}

function digestOf(sources) {
  const hash = createHash("sha256");
  for (const file of sources.flatMap(filesAt)) hash.update(file).update(readFileSync(resolve(ROOT, file)));
  return hash.digest("hex").slice(0, 16);
}

async function removeUnused(folder) {
  for (const name of readdirSync(folder)) {
    const entry = `${folder}/${name}`;
    if (Date.now() - statSync(entry).mtimeMs > WEEK_MS) await rm(entry, { recursive: true });
  }
}

/**
 * The path of the file or folder that `make` writes at the path it is given. It is made once for each version
 * of `sources`, which are files and folders. Versions that nobody has asked for in a week are removed.
 */
export async function cached({ name, sources, make, cache = CACHE }) {
  const folder = `${cache}/${name}`;
  const entry = `${folder}/${digestOf(sources)}`;
  await mkdir(folder, { recursive: true });
  // All versions share one lock, so that none is removed while another process makes it or marks it as used.
  using lock = await Deno.open(`${folder}.lock`, { create: true, write: true });
  await lock.lock(true);

  if (!existsSync(entry)) {
    const draft = `${entry}.${crypto.randomUUID()}`;
    await make(draft);
    await rename(draft, entry);
  }
  await utimes(entry, new Date(), new Date());
  await removeUnused(folder);
  return entry;
}
