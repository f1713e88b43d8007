import { readdirSync } from "node:fs";
import { CLIENT, generateClient } from "../../scripts/client.ts";
import { assert } from "../support/assert.ts";

Deno.test("the client's types and JavaScript are what the routes and its source generate", async () => {
  const files = await generateClient();
  const built = readdirSync(`${CLIENT}dist`, { recursive: true }).filter((name) => name.includes("."));
  const committed = ["api.d.ts", ...built.map((name) => `dist/${name}`)];
  assert.deepEqual(committed.sort(), Object.keys(files).sort());
  for (const path of committed) {
    assert(
      await Deno.readTextFile(CLIENT + path) === files[path],
      `${path} is stale. Run \`deno task client\`.`,
    );
  }
});
