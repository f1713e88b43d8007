/** What a program that was written against one OpenAPI document would trip over in another. */
import { resolve, SchemaComparer } from "./schemas.ts";

const METHODS = ["get", "post", "put", "patch", "delete", "head", "options"];

/** Each operation by its method and path, with its references followed. */
function operationsOf(document) {
  const operations = new Map();
  for (const [path, item] of Object.entries(document.paths)) {
    for (const method of METHODS.filter((method) => item[method])) {
      const { parameters = [], requestBody, responses, security = document.security ?? [] } = item[method];
      const all = [...item.parameters ?? [], ...parameters].map((parameter) => resolve(parameter, document));
      operations.set(`${method.toUpperCase()} ${path}`, {
        // Any one of these will do. The empty one asks for nothing.
        credentials: security.length === 0
          ? [""]
          : security.map((way) => Object.keys(way).sort().join(" and ")),
        parameters: new Map(
          all.map((it) => [`${it.in} parameter ${it.in === "header" ? it.name.toLowerCase() : it.name}`, it]),
        ),
        body: resolve(requestBody, document),
        responses: new Map(Object.entries(responses).map(([status, it]) => [status, resolve(it, document)])),
      });
    }
  }
  return operations;
}

function* requestBreaks(was, now, schemas) {
  if (!now.credentials.includes("") && was.credentials.some((way) => !now.credentials.includes(way))) {
    yield `now needs ${now.credentials.join(" or ")} credentials`;
  }

  for (const [name, { schema }] of was.parameters) {
    if (now.parameters.has(name)) yield* schemas.request(schema, now.parameters.get(name).schema, name);
    else yield `${name} was removed`;
  }
  for (const [name, { required }] of now.parameters) {
    if (required && !was.parameters.get(name)?.required) yield `${name} is newly required`;
  }

  if (now.body?.required && !was.body?.required) yield "body is newly required";
  for (const [type, { schema }] of Object.entries(was.body?.content ?? {})) {
    if (now.body?.content[type]) yield* schemas.request(schema, now.body.content[type].schema, "body");
    else yield `body is no longer taken as ${type}`;
  }
}

function* replyBreaks(status, was, now, schemas) {
  // The document lists a status's refusals as examples, each named by its code.
  const codesOf = (reply) =>
    Number(status) >= 400
      ? Object.values(reply?.content ?? {}).flatMap(({ examples = {} }) => Object.keys(examples))
      : [];
  const lost = codesOf(was).filter((code) => !codesOf(now).includes(code));
  yield* lost.map((code) => `${status} refusal ${code} was removed`);
  if (!now && lost.length === 0) yield `status ${status} was removed`;
  if (!now) return;
  for (const header of Object.keys(was.headers ?? {})) {
    if (!now.headers?.[header]) yield `${status} header ${header} was removed`;
  }
  for (const [type, { schema }] of Object.entries(was.content ?? {})) {
    const media = now.content?.[type];
    if (!media) {
      yield `${status} is no longer given as ${type}`;
      continue;
    }
    yield* schemas.reply(schema, media.schema, `${status} reply`);
  }
}

export function routeBreaks(wasDocument, nowDocument) {
  const schemas = new SchemaComparer(wasDocument, nowDocument);
  const operations = operationsOf(nowDocument);
  return [...operationsOf(wasDocument)].flatMap(([route, was]) => {
    const now = operations.get(route);
    if (!now) return [`${route} was removed`];
    const replies = [...was.responses].flatMap(([status, reply]) => [
      ...replyBreaks(status, reply, now.responses.get(status), schemas),
    ]);
    return [...requestBreaks(was, now, schemas), ...replies].map((problem) => `${route}: ${problem}`);
  });
}
