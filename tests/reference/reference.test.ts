import { loadEveryFeature } from "../../functions/api/features.ts";
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { readFeed } from "../support/events.ts";
import {
  assertDocumented,
  assertEventDocumented,
  assertMatches,
  document,
  operations,
} from "../support/openapi.ts";

const app = useApp();

Deno.test("the API serves an OpenAPI 3.1 document with every route", async () => {
  const { body } = await app.anyone.get("/openapi.json");
  assert.equal(body.openapi, "3.1.0");
  assert.deepEqual(body.paths, document.paths);
  assert.equal(
    new Set(operations.map(({ operationId }) => operationId)).size,
    Object.values(await loadEveryFeature()).flat().length,
  );
});

Deno.test("every request and reply has an example that matches its schema", () => {
  for (const { method, path, requestBody, responses } of operations) {
    for (const { content } of [requestBody ?? [], Object.values(responses)].flat()) {
      const media = content["application/json"];
      if (!media || Object.keys(media.schema).length === 0) continue;
      const examples = media.examples
        ? Object.values(media.examples).map(({ value }) => value)
        : [media.example];
      for (const example of examples) assertMatches(media.schema, example, `An example of ${method} ${path}`);
    }
  }
});

Deno.test("the check on replies catches a wrong field, status or code", async () => {
  const reply = await (await app.user()).get("/wallet/balance");
  const refusal = await app.anyone.get("/wallet/balance");
  const check = (changed) => () => assertDocumented("GET", "/api/v1/wallet/balance", changed);
  assert.throws(
    check({ ...reply, body: { ...reply.body, data: { balance: "0", currency: "TZS" } } }),
    /does not match/,
  );
  assert.throws(check({ ...reply, status: 418 }), /not documented/);
  assert.throws(check({ ...refusal, body: { ...refusal.body, code: "NEW" } }), /does not document NEW/);
});

Deno.test("the check on events catches an unknown type, missing data or an extra field", async () => {
  await app.funded();
  const [event] = (await readFeed(await app.admin())).events;
  const check = (changes) => () => assertEventDocumented({ ...event, ...changes });
  assert.throws(check({ type: "topup.eaten" }), /not documented/);
  assert.throws(check({ data: {} }), /does not match/);
  assert.throws(check({ data: { ...event.data, colour: "blue" } }), /colour/);
});
