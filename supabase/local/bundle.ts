/** Bundles the static pages: the console and the API reference. */
import { fileURLToPath } from "node:url";

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The entries of each page, by the name of the file that each is bundled into. */
const PAGES = {
  console: { "main.js": "main.tsx", "style.css": "styles/index.css" },
  reference: { "main.js": "main.ts" },
};
export type Page = keyof typeof PAGES;

async function bundle(page: Page, entry: string): Promise<string> {
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [
      "bundle",
      "--quiet",
      "--platform=browser",
      "--minify",
      // The console carries its typeface as bytes, so that it stays three files of text.
      "--unstable-raw-imports",
      "--config",
      inProject("deno.json"),
      inProject(`clients/${page}/${entry}`),
    ],
  }).output();
  if (!success) throw new Error(`The ${page} could not be bundled: ${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout);
}

/**
 * The text of each of a page's files, by name. The page also fetches a config.json, which its host provides.
 */
export async function buildPage(page: Page): Promise<Record<string, string>> {
  const bundles = Object.entries(PAGES[page]).map(async ([name, entry]) => [name, await bundle(page, entry)]);
  return {
    "index.html": await Deno.readTextFile(inProject(`clients/${page}/index.html`)),
    ...Object.fromEntries(await Promise.all(bundles)),
  };
}
