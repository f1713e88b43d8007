import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { statementsPerRequest } from "../support/round-trips.ts";

const app = useApp();

Deno.test("a request is one round trip to Postgres, and at most one more for each call to the outside", async () => {
  const counts = await statementsPerRequest(app);
  assert.deepEqual(
    counts.filter(({ statements, outsideCalls }) => statements < 1 || statements > 1 + outsideCalls),
    [],
  );
});
