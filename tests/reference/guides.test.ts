import { useApp } from "../support/app.ts";
import { manualPages, runGuide } from "../support/guides.ts";
import { ROOT } from "../support/process.ts";

const app = useApp();

// The guides share one sandbox, as they do for a reader who follows them all.
for (const page of manualPages().filter((page) => Deno.readTextFileSync(ROOT + page).includes("```js\n"))) {
  Deno.test(`${page} runs as it is written`, () => runGuide(app, page));
}
