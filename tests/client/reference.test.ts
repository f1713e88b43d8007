/** What the reference tells someone who writes or generates a client of their own. */
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { document, operations } from "../support/openapi.ts";

const app = useApp();
const { schemas } = document.components;

Deno.test("PHONE_REQUIRED names msisdn, and msisdn names PHONE_REQUIRED", () => {
  const { responses } = operations.find(({ operationId }) => operationId === "startTopUp");
  assert.match(responses[400].description, /PHONE_REQUIRED.*`msisdn`/);
  assert.match(schemas.StartTopUpRequest.properties.msisdn.description, /PHONE_REQUIRED/);
});

Deno.test("no schema is a union, or a map whose values are", () => {
  const isUnion = (schema) =>
    (schema?.anyOf ?? schema?.oneOf ?? [schema?.type].flat()).filter((it) => (it?.type ?? it) !== "null")
      .length > 1;
  const unions = Object.entries(schemas).filter(([, schema]) =>
    [schema, schema.additionalProperties].some(isUnion)
  );
  assert.deepEqual(unions.map(([name]) => name), []);
});

Deno.test("no schema is both an object with fields and a map", () => {
  const both = Object.entries(schemas).filter(([, it]) => it.properties && it.additionalProperties);
  assert.deepEqual(both.map(([name]) => name), []);
});

Deno.test("functions/api/reference/settings.ts has every setting, with a type that fits its range", async () => {
  const ranges = ok(await (await app.admin()).get("/admin/settings/ranges"));
  const { properties } = schemas.Settings;
  assert.deepEqual(Object.keys(properties).sort(), ranges.map(({ name }) => name).sort());
  for (const { name, lowest, decimals, mayBeOff } of ranges) {
    const types = [properties[name].type].flat();
    assert.deepEqual([types.includes("boolean"), types.includes("null")], [lowest === null, mayBeOff], name);
    assert(decimals === 0 || types.includes("number"), name);
  }
});
