import { Validator } from "@cfworker/json-schema";
import { assert } from "./assert.ts";
import { cached } from "./cache.ts";

async function describe() {
  const { loadEveryFeature } = await import("../../functions/api/features.ts");
  const { describeAccepted, describeApi } = await import("../../functions/api/reference/document.ts");
  const given = [await loadEveryFeature(), "http://127.0.0.1:54321/functions/v1", true];
  return { published: describeApi(...given), accepted: describeAccepted(...given) };
}

// Describing the API takes a third of a second. So the first test file saves the result for the others.
const saved = await cached({
  name: "openapi",
  sources: ["functions", "deno.lock", "tests/support/openapi.ts"],
  make: async (path) => Deno.writeTextFile(path, JSON.stringify(await describe())),
});
const { published, accepted } = JSON.parse(await Deno.readTextFile(saved));

export const document = published;

/** The document with every form of each request that the server takes. */
export const acceptedDocument = () => accepted;

/** Every route, with its method and path. */
export const operationsIn = ({ paths }) =>
  Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      path,
      method: method.toUpperCase(),
    }))
  );

export const operations = operationsIn(document);

const validators = new Map();

export function assertMatches(schema, value, label) {
  if (!validators.has(schema)) {
    validators.set(schema, new Validator({ ...schema, components: document.components }, "2020-12"));
  }
  const { valid, errors } = validators.get(schema).validate(value);
  assert(
    valid,
    `${label} does not match its schema: ${JSON.stringify(errors.at(-1))} in ${JSON.stringify(value)}`,
  );
}

export function assertDocumented(method, path, { status, headers, body }) {
  const candidates = operations.filter((operation) =>
    operation.method === method && new RegExp(`^${operation.path.replace(/\{\w+\}/g, "[^/]+")}/?$`).test(path)
  );
  const operation = candidates.find((operation) => !operation.path.includes("{")) ?? candidates[0];
  if (!operation) return assert([204, 404].includes(status), `${method} ${path} is not documented`);

  const label = `${method} ${operation.path} ${status}`;
  const media = operation.responses[status]?.content[headers.get("Content-Type").split(";")[0]];
  assert(media, `${label} is not documented`);
  if (body) assertMatches(media.schema, body, label);
  if (body?.code) assert(body.code in media.examples, `${label} does not document ${body.code}`);
}

/** An event must have a type that the document lists, with that type's fields and no others. */
export function assertEventDocumented(event) {
  const { schemas } = document.components;
  const name = Object.keys(document.webhooks).find((name) =>
    schemas[name].properties.type.enum.includes(event.type)
  );
  assert(name, `The event ${event.type} is not documented`);
  assertMatches(schemas[name], event, event.type);
  assert.deepEqual(Object.keys(event.data).filter((field) => !schemas[`${name}Data`].properties[field]), []);
}
