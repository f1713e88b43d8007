import { BASELINE, buildSchema } from "../../scripts/migrations.ts";
import { assert } from "../support/assert.ts";

Deno.test("the baseline migration is what sql/ generates", async () => {
  assert(await Deno.readTextFile(BASELINE) === await buildSchema(), "Run `deno task migrations`.");
});
