import { assert } from "./assert.ts";
import { ROOT, succeed } from "./process.ts";

/** What a guide imports as "hazina". */
const CLIENT = import.meta.resolve("../../clients/typescript/dist/index.js");

/** The code blocks of one language in a page, joined. */
export async function blocksOf(page, language) {
  const text = await Deno.readTextFile(ROOT + page);
  return [...text.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, "gm"))].map(([, code]) => code)
    .join("");
}

/** Runs a guide's JavaScript against the stack. It must print what the guide's `text` blocks say that it does. */
export async function runGuide({ stack: { apiUrl, secrets } }, page) {
  const folder = await Deno.makeTempDir();
  try {
    const { publishableKey, secretKey } = secrets;
    await Deno.writeTextFile(`${folder}/stack.json`, JSON.stringify({ apiUrl, publishableKey, secretKey }));
    const code = (await blocksOf(page, "js")).replace('"hazina"', JSON.stringify(CLIENT));
    await Deno.writeTextFile(`${folder}/guide.mjs`, code);
    const command = [
      Deno.execPath(),
      "run",
      "-A",
      "--quiet",
      "--config",
      `${ROOT}deno.json`,
      `${folder}/guide.mjs`,
    ];
    const output = await succeed(command, {
      env: { DATA_DIR: folder, NO_COLOR: "1" },
      signal: AbortSignal.timeout(120_000),
    });
    assert.equal(output, await blocksOf(page, "text"));
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
}
