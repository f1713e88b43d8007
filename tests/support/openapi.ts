import { Validator } from "@cfworker/json-schema";
import { loadEveryFeature } from "../../functions/api/features.ts";
import { describeApi } from "../../functions/api/reference/document.ts";
import { assert } from "./assert.ts";

export const document = JSON.parse(
  JSON.stringify(describeApi(await loadEveryFeature(), "http://127.0.0.1:54321/functions/v1", true)),
);

/** Every route, with its method and path. */
export const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
  Object.entries(methods).map(([method, operation]) => ({ ...operation, path, method: method.toUpperCase() }))
);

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
