/** Which way imports may point, checked on the module graph that Deno itself resolves. */
import { readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { assert } from "../support/assert.ts";
import { temporaryFolder } from "../support/folder.ts";
import { ROOT, succeed } from "../support/process.ts";

const ROOT_URL = pathToFileURL(ROOT).href;
const SOURCE = ["functions", "supabase/local", "scripts", "clients/console", "clients/typescript/src"];

/** Every import of one file by another, those of types included. Packages are left out. */
async function readImports() {
  const files = SOURCE.flatMap((folder) =>
    readdirSync(ROOT + folder, { recursive: true }).map((name) => `${folder}/${name}`)
  ).filter((path) => /\.tsx?$/.test(path));

  // `deno info` takes one module, so it is given one that imports all the others.
  await using folder = await temporaryFolder();
  const entry = `${folder.path}/all.ts`;
  await Deno.writeTextFile(entry, files.map((path) => `import "${ROOT_URL}${path}";`).join("\n"));
  const flags = ["--quiet", "--json", "--unstable-raw-imports", "--config", "deno.json"];
  const { modules } = JSON.parse(await succeed([Deno.execPath(), "info", ...flags, entry]));
  assert.deepEqual(modules.filter(({ error }) => error), []);

  return modules.filter(({ specifier }) => specifier.startsWith(ROOT_URL)).flatMap((module) =>
    (module.dependencies ?? []).flatMap(({ code, type, isDynamic = false }) => {
      const target = (code ?? type).specifier;
      if (!target.startsWith("file:")) return [];
      return { from: module.specifier.replace(ROOT_URL, ""), to: target.replace(ROOT_URL, ""), isDynamic };
    })
  );
}

const imports = await readImports();

function assertImportsFrom(folder, isAllowed) {
  const made = imports.filter(({ from }) => from.startsWith(folder));
  assert(made.length > 0, `No imports were found in ${folder}`);
  assert.deepEqual(made.filter(({ to }) => !isAllowed(to)), []);
}

/** At least one cycle from each group of files that import one another, as `a -> b -> a`. */
function findCycles(edges) {
  const byImporter = Map.groupBy(edges, ({ from }) => from);
  const visited = new Set();
  function visit(file, trail) {
    if (trail.includes(file)) return [[...trail.slice(trail.indexOf(file)), file].join(" -> ")];
    if (visited.has(file)) return [];
    visited.add(file);
    return (byImporter.get(file) ?? []).flatMap(({ to }) => visit(to, [...trail, file]));
  }
  return [...byImporter.keys()].flatMap((file) => visit(file, []));
}

Deno.test("functions/ imports nothing from outside it", () => {
  assertImportsFrom("functions/", (to) => to.startsWith("functions/"));
});

Deno.test("_shared knows no feature", () => {
  assertImportsFrom("functions/_shared/", (to) => to.startsWith("functions/_shared/"));
});

Deno.test("supabase/local imports nothing from scripts/", () => {
  assertImportsFrom("supabase/local/", (to) => !to.startsWith("scripts/"));
});

Deno.test("no files import each other statically in a cycle", () => {
  assert.deepEqual(findCycles(imports.filter(({ isDynamic }) => !isDynamic)), []);
});

Deno.test("the search for cycles finds a long one, and does not take two ways to one file for one", () => {
  const edges = (...pairs) => pairs.map(([from, to]) => ({ from, to }));
  assert.deepEqual(findCycles(edges("ab", "bc", "cd", "db")), ["b -> c -> d -> b"]);
  assert.deepEqual(findCycles(edges("ab", "ac", "bd", "cd")), []);
});
