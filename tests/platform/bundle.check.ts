/**
 * Supabase's bundler packs a function's own source, and every file of every npm package that it imports,
 * lazily or not. This adds up the same files and compresses them the same way.
 */
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { brotliCompressSync, constants } from "node:zlib";
import { ROOT } from "../support/process.ts";

/** Supabase takes 5 MB when it bundles on its server. The rest is margin, since this is an estimate. */
const MOST_BYTES = 3_000_000;
const BROTLI = { params: { [constants.BROTLI_PARAM_QUALITY]: 6 } };

const megabytes = (bytes) => `${(bytes / 1e6).toFixed(2)} MB`;

async function moduleGraph(name) {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["info", "--json", `functions/${name}/index.ts`],
    cwd: ROOT,
  }).output();
  assert(success, new TextDecoder().decode(stderr));
  const graph = JSON.parse(new TextDecoder().decode(stdout));
  // `deno info` succeeds even when an import is missing, which would make the function look smaller.
  assert.deepEqual(graph.modules.flatMap(({ error }) => error ?? []), []);
  return graph;
}

/** `npmPackages` is the whole lock file. These are the ones that the function imports, and all that they need. */
function packagesOf({ modules, npmPackages }) {
  const ids = new Set(modules.flatMap(({ npmPackage }) => npmPackage ?? []));
  for (const id of ids) npmPackages[id].dependencies.forEach((dependency) => ids.add(dependency));
  return [...ids].sort().map((id) => npmPackages[id]);
}

function filesIn(folder) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
    .sort();
}

function measure(paths) {
  const bytes = Buffer.concat(paths.map((path) => readFileSync(path)));
  return { raw: bytes.length, packed: brotliCompressSync(bytes, BROTLI).length };
}

function heaviestFirst(packages) {
  return packages
    .map(({ name, localPath }) => ({ name, ...measure(filesIn(localPath)) }))
    .sort((one, other) => other.packed - one.packed)
    .map(({ name, packed }) => `${megabytes(packed)} ${name}`);
}

for (const name of ["api", "jobs", "sandbox"]) {
  Deno.test(`${name} packs into ${megabytes(MOST_BYTES)}`, async () => {
    const graph = await moduleGraph(name);
    const packages = packagesOf(graph);
    assert(packages.length > 0, "the graph names no npm package");
    const { raw, packed } = measure([
      ...graph.modules.flatMap(({ local }) => local ?? []),
      ...packages.flatMap(({ localPath }) => filesIn(localPath)),
    ]);
    const summary = `${name}: ${megabytes(packed)} packed, ${
      megabytes(raw)
    } raw, ${packages.length} packages`;
    console.log(summary);
    if (packed > MOST_BYTES) assert.fail([summary, ...heaviestFirst(packages)].join("\n"));
  });
}
