import { useApp } from "../support/app.ts";
import { runGuide } from "../support/guides.ts";

const app = useApp();

Deno.test("the guide for a backend runs as it is written", () => runGuide(app, "docs/backend.md"));

Deno.test("so does the guide for an app", () => runGuide(app, "docs/integrating.md"));
