/** The comparer of OpenAPI documents, on a small one that is changed in one way at a time. */
import { assert } from "../support/assert.ts";
import { routeBreaks } from "./surface/routes.ts";

const JSON_TYPE = "application/json";
const text = (more) => ({ type: "string", ...more });
const object = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });
const ref = (name) => ({ $ref: `#/components/schemas/${name}` });

/** A document, and a name for each part that a test changes. */
function sample() {
  const body = object({
    amount: { anyOf: [{ type: "number" }, text()] },
    channel: text({ enum: ["MPESA", "CARD"] }),
    note: { type: ["string", "null"], maxLength: 200 },
    items: { type: "array", items: object({ name: text() }) },
  }, ["amount"]);
  const payout = object({
    id: text({ format: "uuid" }),
    fee: { type: "number" },
    status: text({ enum: ["OPEN", "PAID"] }),
    reason: { type: ["string", "null"] },
    legs: { type: "array", items: object({ amount: { type: "number" } }) },
    totals: { type: "object", additionalProperties: { type: "number" } },
    parts: { type: "array", items: ref("Payout") },
  });
  const size = { name: "size", in: "query", schema: { type: "integer", minimum: 1, default: 20 } };
  const reply = object({ data: ref("Payout") });
  const refusals = { TOO_LARGE: { value: {} }, PAUSED: { value: {} } };
  const route = {
    operationId: "pay",
    security: [],
    parameters: [size],
    requestBody: { content: { [JSON_TYPE]: { schema: body } } },
    responses: {
      200: { content: { [JSON_TYPE]: { schema: reply }, "text/csv": { schema: {} } } },
      400: { content: { [JSON_TYPE]: { schema: object({ code: text() }), examples: refusals } } },
    },
  };
  const schemas = { Payout: payout };
  const document = { paths: { "/pay": { post: route } }, components: { schemas } };
  const [takes, gives] = [body.properties, payout.properties];
  return { document, route, size, body, takes, reply, payout, gives, refusals, schemas };
}

function breaksAfter(change) {
  const changed = sample();
  change(changed);
  return routeBreaks(sample().document, changed.document);
}

const BREAKS = {
  "now needs bearer credentials": ({ route }) => route.security = [{ bearer: [] }],
  "query parameter size was removed": ({ size }) => size.name = "limit",
  "query parameter size is newly required": ({ size }) => size.required = true,
  "query parameter size had minimum 1, and has 5": ({ size }) => size.schema.minimum = 5,
  "query parameter size had default 20, and has 50": ({ size }) => size.schema.default = 50,
  "header parameter key is newly required": ({ route }) =>
    route.parameters.push({ name: "Key", in: "header", required: true }),
  "body is newly required": ({ route }) => route.requestBody.required = true,
  "body is no longer taken as application/json": ({ route }) => delete route.requestBody,
  "body.note was removed": ({ takes }) => delete takes.note,
  "body.note is newly required": ({ body }) => body.required.push("note"),
  "body.items[].sku is newly required": ({ takes }) =>
    takes.items.items = object({ name: text(), sku: text() }),
  'body.channel no longer takes "CARD"': ({ takes }) => takes.channel.enum.pop(),
  "body.amount took number or string, and takes number": ({ takes }) => takes.amount = { type: "number" },
  "body.amount took number or string, and takes integer or string": ({ takes }) =>
    takes.amount.anyOf[0].type = "integer",
  "body.note took string or null, and takes string": ({ takes }) => takes.note.type = "string",
  "body.items[].name had maxLength unset, and has 9": ({ takes }) =>
    takes.items.items.properties.name.maxLength = 9,
  "body.amount had pattern unset, and has ^1": ({ takes }) => takes.amount.anyOf[1].pattern = "^1",
  "body.amount now takes only ALL": ({ takes }) => takes.amount.anyOf[1].enum = ["ALL"],
  "body.* took object or array or string or number or boolean or null, and takes nothing": ({ body }) =>
    body.additionalProperties = false,
  "status 200 was removed": ({ route }) => delete route.responses[200],
  "400 refusal PAUSED was removed": ({ refusals }) => delete refusals.PAUSED,
  "200 is no longer given as text/csv": ({ route }) => delete route.responses[200].content["text/csv"],
  "200 reply.data.fee was removed": ({ gives }) => delete gives.fee,
  "200 reply.data.legs[].amount was removed": ({ gives }) => gives.legs.items = object({ sum: text() }),
  "200 reply.data.id became optional": ({ payout }) => payout.required.shift(),
  "200 reply.data.id is no longer a uuid": ({ gives }) => gives.id = text(),
  "200 reply.data.fee was number, and is number or null": ({ gives }) => gives.fee.type = ["number", "null"],
  "200 reply.data was object, and is object or null": ({ reply }) =>
    reply.properties.data = { oneOf: [ref("Payout"), { type: "null" }] },
  "200 reply.data.fee was number, and is string": ({ gives }) => gives.fee = text(),
  "200 reply.data.reason was string or null, and is null": ({ gives }) => gives.reason.type = "null",
  "200 reply.data.totals.* was number, and is string": ({ gives }) =>
    gives.totals.additionalProperties = text(),
  '200 reply.data.status is never "PAID" any more': ({ gives }) => gives.status.enum = ["OPEN", "DONE"],
};

const HARMLESS = {
  "no change": () => {},
  "a new route": ({ document, route }) => document.paths["/send"] = { post: route },
  "a renamed operation": ({ route }) => route.operationId = "send",
  "a new optional parameter": ({ route }) => route.parameters.push({ name: "q", in: "query" }),
  "a new optional field": ({ takes }) => takes.pin = text(),
  "a field that is no longer required": ({ body }) => body.required = [],
  "a new accepted value": ({ takes }) => takes.channel.enum.push("TIGO"),
  "accepted values that are listed one by one": ({ takes }) =>
    takes.channel = { anyOf: [{ const: "CARD" }, { const: "MPESA" }] },
  "a wider type": ({ size }) => size.schema.type = ["number", "string"],
  "a looser limit": ({ takes }) => takes.note.maxLength = 500,
  "a new status": ({ route }) => route.responses[202] = route.responses[200],
  "a new refusal": ({ refusals }) => refusals.FROZEN = { value: {} },
  "a new reply field": ({ gives, payout }) => (gives.tax = text(), payout.required.push("tax")),
  "a new value in a reply": ({ gives }) => gives.status.enum.push("HELD"),
  "an integer for a number in a reply": ({ gives }) => gives.fee.type = "integer",
  "a reply field that is no longer null": ({ gives }) => gives.reason = text(),
  "another way to write a nullable": ({ gives }) => gives.reason = { anyOf: [text(), { type: "null" }] },
  "a reference for an inline schema": ({ schemas, gives }) => {
    schemas.Leg = gives.legs.items;
    gives.legs.items = ref("Leg");
  },
  "a schema that extends another": ({ reply }) =>
    reply.properties.data = { allOf: [ref("Payout"), object({ tax: text() })] },
  "a renamed schema": ({ schemas, payout, reply, gives }) => {
    delete schemas.Payout;
    schemas.Withdrawal = payout;
    reply.properties.data = gives.parts.items = ref("Withdrawal");
  },
};

Deno.test("a route that is removed, renamed or given another method is named", () => {
  for (const paths of [{}, { "/send": { post: sample().route } }, { "/pay": { put: sample().route } }]) {
    assert.deepEqual(breaksAfter(({ document }) => document.paths = paths), ["POST /pay was removed"]);
  }
});

Deno.test("each break of a route is named, with its place", () => {
  for (const [message, change] of Object.entries(BREAKS)) {
    assert.deepEqual(breaksAfter(change), [`POST /pay: ${message}`]);
  }
});

Deno.test("additions, and other ways to say the same, break nothing", () => {
  for (const [name, change] of Object.entries(HARMLESS)) {
    assert.deepEqual({ [name]: breaksAfter(change) }, { [name]: [] });
  }
});
