/** Bundles the static pages: the console and the API reference. */
import { fileURLToPath } from "node:url";

const inProject = (path: string) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

const PAGES = {
  console: { entry: "main.tsx", files: ["index.html", "style.css"] },
  reference: { entry: "main.ts", files: ["index.html", "style.css"] },
};
export type Page = keyof typeof PAGES;

/**
 * The text of each of a page's files, by name. The page also fetches a config.json, which its host provides.
 */
export async function buildPage(page: Page): Promise<Record<string, string>> {
  const { entry, files } = PAGES[page];
  const { success, stdout, stderr } = await new Deno.Command(Deno.execPath(), {
    args: [
      "bundle",
      "--quiet",
      "--platform=browser",
      "--minify",
      "--config",
      inProject("deno.json"),
      inProject(`clients/${page}/${entry}`),
    ],
  }).output();
  if (!success) throw new Error(`The ${page} could not be bundled: ${new TextDecoder().decode(stderr)}`);

  const texts = files.map(async (
    name,
  ) => [name, await Deno.readTextFile(inProject(`clients/${page}/${name}`))]);
  return { ...Object.fromEntries(await Promise.all(texts)), "main.js": new TextDecoder().decode(stdout) };
}
