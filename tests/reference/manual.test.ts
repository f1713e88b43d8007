/** The settings and their defaults are checked against the manual in tests/settings. */
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { EVENT_TYPES } from "../../functions/_shared/events.ts";
import { assert } from "../support/assert.ts";
import { manualPages } from "../support/guides.ts";
import { ROOT } from "../support/process.ts";

const proseOf = (page) => Deno.readTextFileSync(ROOT + page).replace(/^ *```[^]*?^ *```$/gm, "");

/** As GitHub makes them from the headings. */
function anchorsOf(page) {
  return [...proseOf(page).matchAll(/^#+ (.+)$/gm)]
    .map(([, heading]) => heading.toLowerCase().replace(/[^\w -]/g, "").replaceAll(" ", "-"));
}

function relativeLinksOf(page) {
  return [...proseOf(page).matchAll(/\]\((?!\w+:)([^)#]*)#?([^)]*)\)/g)]
    .map(([, path, anchor]) => ({ page, target: path ? join(dirname(page), path) : page, anchor }));
}

Deno.test("every relative link in the manual reaches its file and its heading", () => {
  const broken = manualPages().flatMap(relativeLinksOf).filter(({ target, anchor }) =>
    !existsSync(ROOT + target) || (anchor && !anchorsOf(target).includes(anchor))
  );
  assert.deepEqual(broken, []);
});

Deno.test("the index links to every page", () => {
  const listed = relativeLinksOf("docs/README.md").map(({ target }) => target);
  assert.deepEqual(manualPages().filter((page) => !page.endsWith("README.md") && !listed.includes(page)), []);
});

Deno.test("the manual lists every type of event", () => {
  const page = proseOf("docs/events.md");
  assert.deepEqual(Object.keys(EVENT_TYPES).filter((type) => !page.includes(`\`${type}\``)), []);
});
