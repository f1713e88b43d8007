/** What a generator for Dart, Kotlin or Swift needs of the document. */
import { EVENT_TYPES } from "../../functions/_shared/events.ts";
import { BY_SUBJECT } from "../../functions/api/reference/glossary/by-subject.ts";
import { COMMON } from "../../functions/api/reference/glossary/common.ts";
import { CUSTOMER } from "../../functions/api/reference/glossary/customer.ts";
import { STAFF } from "../../functions/api/reference/glossary/staff.ts";
import { assert } from "../support/assert.ts";
import { document, operations } from "../support/openapi.ts";

const { schemas } = document.components;

const fields = [
  ...Object.entries(schemas).flatMap(([owner, { properties = {} }]) =>
    Object.entries(properties).map(([name, schema]) => ({
      owner,
      name,
      schema,
      description: schema.description,
    }))
  ),
  ...operations.flatMap(({ operationId, parameters = [] }) =>
    parameters.map((parameter) => ({ ...parameter, owner: operationId }))
  ),
];

const fieldsWhere = (isWrong) => fields.filter(isWrong).map(({ owner, name }) => `${owner}.${name}`);
const operation = (id) => operations.find(({ operationId }) => operationId === id);
const codesOf = (id) =>
  Object.values(operation(id).responses).flatMap(({ content }) =>
    Object.keys(content["application/json"]?.examples ?? {})
  );

Deno.test("every request body and reply is a named schema, or a file", () => {
  for (const { operationId, requestBody, responses } of operations) {
    for (const { content } of [requestBody ?? [], Object.values(responses)].flat()) {
      for (const [type, { schema }] of Object.entries(content)) {
        assert(
          type === "application/json" ? schema.$ref : schema.type === "string",
          `${operationId} ${type}`,
        );
      }
    }
  }
  assert.deepEqual(fieldsWhere(({ schema }) => (schema.items ?? schema).properties), []);
  assert.deepEqual(
    Object.keys(schemas).filter((name) => !/^[A-Z][A-Za-z]+$/.test(name) || /undefined/.test(name)),
    [],
  );
});

Deno.test("every field and parameter has a description, of its own or from the glossary", () => {
  assert.deepEqual(fieldsWhere(({ description }) => !description), []);
});

Deno.test("the glossary says each name once, and has none that no schema uses", () => {
  const general = [COMMON, CUSTOMER, STAFF].flatMap(Object.keys);
  assert.deepEqual(general.filter((name, index) => general.indexOf(name) !== index), []);
  const entries = [COMMON, CUSTOMER, STAFF, ...Object.values(BY_SUBJECT)].flatMap(Object.entries);
  const isUsed = ([entry, words]) =>
    fields.some(({ name, description }) => name === entry && description?.startsWith(words));
  assert.deepEqual(entries.filter((entry) => !isUsed(entry)), []);
});

Deno.test("every field has one type, and only a reply's may also be null", () => {
  const typesOf = (schema) =>
    (schema.anyOf ?? schema.oneOf ?? [schema]).flatMap((it) => it.$ref ?? it.type ?? ["any", "thing"]);
  assert.deepEqual(
    fieldsWhere(({ schema }) => typesOf(schema).filter((type) => type !== "null").length > 1),
    [],
  );
  assert.deepEqual(
    fieldsWhere((field) =>
      (field.in || /Request/.test(field.owner)) && typesOf(field.schema).includes("null")
    ),
    [],
  );
  assert.deepEqual(fieldsWhere(({ schema }) => schema.type === "boolean" && schema.enum), []);
});

Deno.test("counts are integers: a number is money, or one of a few measures", () => {
  const isMoney = ({ schema }) => schema.example >= 0 && schema.example % 50 === 0;
  assert.deepEqual(
    fieldsWhere((field) => [field.schema.type].flat().includes("number") && !isMoney(field)).sort(),
    [
      "OverviewNetwork.medianSeconds",
      "OverviewNetwork.successRate",
      "SettingRange.highest",
      "SettingRange.lowest",
      "Settings.escrowFeePercent",
      "UpdateSettingsRequest.escrowFeePercent",
    ],
  );
});

Deno.test("an operation's id reads as a method's name", () => {
  assert.equal(operation("startTopUp").path, "/api/v1/collection/initiate");
  for (const { operationId } of operations) {
    assert.match(operationId, /^(?!post|put|patch)[a-z][A-Za-z]{5,29}$/);
  }
});

Deno.test("a confirmation needs its token and its code", () => {
  assert(operation("confirmWithdrawal").requestBody.required);
  assert.deepEqual(schemas.ConfirmWithdrawalRequest.required, ["otpToken", "otpCode"]);
  assert(operation("confirmDeletingChannel").parameters.every(({ required }) => required));
});

Deno.test("a route lists only the refusals that it can give", () => {
  const never = /AMOUNT_TOO_LARGE|BODY_TOO_LARGE|ROUTE_NOT_FOUND|VALIDATION_FAILED/;
  assert.deepEqual(codesOf("getBalance").filter((code) => never.test(code)), []);
  assert(!codesOf("listBanks").includes("USER_NOT_FOUND"));
  assert(!codesOf("resolvePayout").includes("IDEMPOTENCY_KEY_REUSED"));
  assert(codesOf("createCheckout").includes("AMOUNT_TOO_LARGE"));
});

Deno.test("every type of event is documented as a webhook", () => {
  const documented = Object.keys(document.webhooks).flatMap((name) => schemas[name].properties.type.enum);
  assert.deepEqual(documented.sort(), [...Object.keys(EVENT_TYPES), "webhook.test"].sort());
});

Deno.test("the document opens with how to get a token, has Admin last, and shows successes as such", () => {
  assert.equal(/^## (.*)/m.exec(document.info.description)[1], "Get a token");
  assert.deepEqual([document.tags[0].name, document.tags.at(-1).name], ["Wallet", "Admin"]);
  for (const { responses } of operations) {
    assert.notEqual(responses[200].content["application/json"]?.example.success, false);
  }
});
