/** Redocly comes from npx, because every `deno task` would fetch it if it were among the imports. */
import { document } from "../support/openapi.ts";
import { succeed } from "../support/process.ts";

Deno.test("Redocly's strict rules find nothing in the OpenAPI document", async () => {
  const file = await Deno.makeTempFile({ suffix: ".json" });
  await using _cleanUp = { [Symbol.asyncDispose]: () => Deno.remove(file) };
  await Deno.writeTextFile(file, JSON.stringify(document));
  await succeed(
    [
      "npx",
      "-y",
      "@redocly/cli@2.83.0",
      "lint",
      file,
      "--config",
      "tests/platform/redocly.yaml",
      "--format",
      "stylish",
    ],
    { env: { REDOCLY_TELEMETRY: "off", REDOCLY_SUPPRESS_UPDATE_NOTICE: "true", NO_UPDATE_NOTIFIER: "1" } },
  );
});
