/** Starts from each route's own example, and damages it in ways drawn from its schema. */
import * as fc from "fast-check";
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { registerMerchant } from "../support/market.ts";
import { acceptedDocument, operationsIn } from "../support/openapi.ts";
import { belongings, lastingState } from "./world.ts";

const app = useApp();
const document = acceptedDocument();
const operations = operationsIn(document);

/** These are JSON text, because JavaScript would round some of the numbers or turn them into null. */
const oddJson = fc.oneof(
  fc.constantFrom(
    "1e999",
    "-1e999",
    "1e308",
    "5e-324",
    "1e-7",
    "-0",
    "0",
    "-1",
    "0.001",
    "2147483648",
    "9007199254740993",
    "9999999999999.99",
    "1e21",
  ),
  fc.constantFrom(
    '"\\u0000"',
    '"a\\ud800"',
    '"\\udfff"',
    '""',
    '" "',
    '"NaN"',
    '"__proto__"',
    `"${"é".repeat(3000)}"`,
    `"'); select 1; --"`,
    '"{x}"',
    '"\\\\"',
  ),
  fc.constantFrom(
    "null",
    "true",
    "[]",
    "{}",
    "[null]",
    '{"\\u0000":1}',
    '{"__proto__":{"a":1}}',
    '{"toString":1}',
    "[".repeat(5000) + "]".repeat(5000),
  ),
  fc.string({ unit: "binary" }).map((text) => JSON.stringify(text)),
  fc.json({ maxDepth: 2 }),
);

const oddUrlPart = fc.oneof(
  fc.constantFrom(
    "%00",
    "%ff",
    "%ed%a0%80",
    "%",
    "%20",
    "-1",
    "1e999",
    "9".repeat(400),
    "0.001",
    "2026-13-01",
    "0000-01-01",
    "9999-12-31T23:59:59-23:59",
    "__proto__",
    "%5c",
    "%27",
  ),
  fc.string({ unit: "grapheme", minLength: 1 }).map((text) => `x${encodeURIComponent(text)}`),
);

/** The path of every field that a schema has, nested ones included. */
function fieldPaths(schema, prefix = []) {
  const { properties = {}, items } = schema.$ref
    ? document.components.schemas[schema.$ref.split("/").at(-1)]
    : schema;
  const children = items ? [[0, items]] : Object.entries(properties);
  return children.flatMap(([key, child]) => [[...prefix, key], ...fieldPaths(child, [...prefix, key])]);
}

function withField(example, path, json) {
  const body = structuredClone(example);
  path.slice(0, -1).reduce((parent, key) => parent[key] ??= {}, body)[path.at(-1)] = "<odd>";
  return JSON.stringify(body).replace('"<odd>"', () => json);
}

function bodies({ schema, example }, ids) {
  const fresh = () =>
    Object.fromEntries(
      Object.entries(example).map((
        [key, value],
      ) => [key, ids[key] ?? (key === "idempotencyKey" ? crypto.randomUUID() : value)]),
    );
  const fields = [...fieldPaths(schema), ...Object.keys(example).map((key) => [key]), ["unknown"]];
  return fc.oneof(
    {
      weight: 8,
      arbitrary: fc.tuple(fc.constantFrom(...fields), oddJson).map(([path, json]) =>
        withField(fresh(), path, json)
      ),
    },
    { weight: 1, arbitrary: oddJson },
    { weight: 1, arbitrary: fc.uint8Array({ minLength: 1 }) },
    { weight: 1, arbitrary: fc.nat(60).map((length) => JSON.stringify(example).slice(0, length)) },
  );
}

/** A route's example file, with something odd put in anywhere. */
function files({ example }) {
  return fc.oneof(
    fc.tuple(fc.nat(example.length), oddJson).map(([at, odd]) =>
      example.slice(0, at) + odd + example.slice(at)
    ),
    fc.nat(example.length).map((length) => example.slice(0, length)),
    fc.uint8Array({ minLength: 1 }),
  );
}

function requests({ path, parameters = [], requestBody }, ids) {
  const part = ({ name, schema }) => {
    const good = encodeURIComponent(ids[name] ?? schema.example ?? schema.enum?.[0] ?? 1);
    return fc.oneof({ weight: requestBody ? 6 : parameters.length, arbitrary: fc.constant(good) }, {
      weight: 1,
      arbitrary: oddUrlPart,
    });
  };
  const { "application/json": json, "text/csv": csv } = requestBody?.content ?? {};
  // A file's options are left out, since any one that is wrong would keep the file from being read.
  const inUrl = parameters.filter((parameter) => parameter.in !== "header" && (!csv || parameter.required));
  return fc.record({
    url: fc.tuple(...inUrl.map(part)).map((values) =>
      inUrl.reduce(
        (url, { name, in: place }, index) =>
          place === "path" ? url.replace(`{${name}}`, values[index]) : `${url}&${name}=${values[index]}`,
        `${path}?`,
      )
    ),
    body: json ? bodies(json, ids) : csv ? files(csv) : fc.constant(undefined),
    declaresLength: fc.boolean(),
  });
}

Deno.test("no input gives a 500, and input that is refused changes nothing", async () => {
  const [{ owner, ids }, admin, merchant] = [
    await belongings(app),
    await app.admin(),
    await registerMerchant(app),
  ];
  // A webhook that is accepted must lead to this stack, and nowhere else.
  ids.url = `${app.apiUrl}/nowhere`;
  const callerOf = (path) =>
    path.includes("/admin/") ? admin : path.startsWith("/api/v1/") ? owner : merchant;
  // Settings and freezes come last, because an accepted one changes how the other routes answer.
  const targets = operations.filter(({ parameters, requestBody }) => parameters?.length || requestBody)
    .sort((a, b) => /settings|deactivate/.test(a.path) - /settings|deactivate/.test(b.path));
  let refusals = 0;

  for (const operation of targets) {
    const send = ({ url, body, declaresLength }) =>
      callerOf(operation.path).request(
        operation.method,
        url,
        body === undefined || declaresLength
          ? body
          : new Blob([body]).stream().pipeThrough(new TransformStream()),
      );
    const malformed = [];
    for (
      const request of await fc.sample(requests(operation, ids), {
        seed: 6,
        numRuns: operation.requestBody ? 70 : 20,
      })
    ) {
      const { status, text } = await send(request);
      assert(
        status < 500,
        `${operation.method} ${request.url} ${String(request.body).slice(0, 300)} gave ${text} ${
          app.logs.at(-2)
        }`,
      );
      if (status !== 200) malformed.push(request);
    }

    // Some of those requests were accepted. Sending only the refused ones again must change nothing.
    const before = await lastingState(app);
    for (const request of malformed) assert.notEqual((await send(request)).status, 200);
    assert.deepEqual(await lastingState(app), before, operation.path);
    refusals += malformed.length;
  }
  assert(refusals > 1000);
});
