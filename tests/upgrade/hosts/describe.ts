/** Writes what only a version's own code can tell about it: `describe.ts ROOT FILE`. */
import { pathToFileURL } from "node:url";

const [root, file] = Deno.args;
const load = (path) => import(pathToFileURL(`${root}/${path}`).href);
// The first release published every form that it took, so it has only the one document.
const { document: published, acceptedDocument } = await load("tests/support/openapi.ts");
const document = acceptedDocument?.() ?? published;
const { loadConfig } = await load("functions/_shared/config.ts");

/** The variables that an empty environment is refused for. */
function required(mode) {
  try {
    loadConfig({}, mode === "sandbox");
    return [];
  } catch (error) {
    if (!error.problems) throw error;
    return error.problems.map((problem) => `${problem.split(" ")[0]} (${mode})`);
  }
}

await Deno.writeTextFile(file, JSON.stringify({ document, required: ["live", "sandbox"].flatMap(required) }));
