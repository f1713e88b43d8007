import { assert } from "./assert.ts";
import { temporaryFolder } from "./folder.ts";
import { ROOT, succeed } from "./process.ts";

/** What a guide imports as "hazina". */
const CLIENT = import.meta.resolve("../../clients/typescript/dist/index.js");

/** The first guide has its reader save one block as this file, and every guide imports it. */
const HELPER = "sandbox.mjs";
const isHelper = (block) => block.startsWith(`// ${HELPER}\n`);

async function blocksOf(page, language) {
  const text = await Deno.readTextFile(ROOT + page);
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, "gm"))].map(([, code]) => code);
}

function saveScript(path, blocks) {
  return Deno.writeTextFile(path, blocks.join("").replace('"hazina"', JSON.stringify(CLIENT)));
}

/** The pages of the manual, as paths from the root. */
export function manualPages() {
  const names = [...Deno.readDirSync(`${ROOT}docs`)].map(({ name }) => name).sort();
  return ["README.md", ...names.filter((name) => name.endsWith(".md")).map((name) => `docs/${name}`)];
}

/** Runs a guide's `js` blocks against the stack. They must print what its `text` blocks say. */
export async function runGuide({ stack: { apiUrl, secrets } }, page) {
  await using temporary = await temporaryFolder();
  const folder = temporary.path;
  const { publishableKey, secretKey } = secrets;
  await Deno.writeTextFile(`${folder}/stack.json`, JSON.stringify({ apiUrl, publishableKey, secretKey }));
  await saveScript(`${folder}/${HELPER}`, (await blocksOf("docs/integrating.md", "js")).filter(isHelper));
  const script = `${folder}/guide.mjs`;
  await saveScript(script, (await blocksOf(page, "js")).filter((block) => !isHelper(block)));
  const output = await succeed([
    Deno.execPath(),
    "run",
    "-A",
    "--quiet",
    "--config",
    `${ROOT}deno.json`,
    script,
  ], {
    env: { DATA_DIR: folder, NO_COLOR: "1" },
    signal: AbortSignal.timeout(120_000),
  });
  assert.equal(output, (await blocksOf(page, "text")).join(""));
}
