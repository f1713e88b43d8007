/**
 * The server takes many forms of a request, and a generated client needs one. These narrow the document to
 * that one, and change nothing about what is accepted.
 */
import { namesOfWallet, NETWORKS } from "../../_shared/wallet-names.ts";
import {
  bodyOf,
  type Document,
  fieldsOf,
  jsonOf,
  type Operation,
  parametersOf,
  type Schema,
  schemasOf,
} from "./schemas.ts";

/** Their schemas call these optional only because each may come in the query string or in the body. */
const NEEDED_SOMEWHERE: Record<string, (operation: Operation) => boolean> = {
  otpToken: () => true,
  otpCode: () => true,
  reason: ({ operationId }) => operationId === "deactivateWallet",
};

/** Makes a copy of a request's schema, with `change` made to it and to all that is inside it. */
function rewrite(schema: Schema, change: (schema: Schema) => Schema): Schema {
  const changed = { ...change(schema) };
  if (changed.items) changed.items = rewrite(changed.items, change);
  if (changed.properties) {
    changed.properties = Object.fromEntries(
      fieldsOf(changed).map(([name, field]) => [name, rewrite(field, change)]),
    );
  }
  return changed;
}

function rewriteRequest(operation: Operation, change: (schema: Schema) => Schema): void {
  for (const holder of [...parametersOf(operation), jsonOf(bodyOf(operation))]) {
    if (holder?.schema) holder.schema = rewrite(holder.schema, change);
  }
}

/** Each published API spells the networks in its own way. Every route takes the common names too. */
export function offerNetworkNames(operation: Operation): void {
  rewriteRequest(operation, (schema) => {
    const wallets = schema.enum?.map((value) => namesOfWallet(String(value))[0]);
    const names = NETWORKS.filter((name) => wallets?.includes(namesOfWallet(name)[0]));
    // One match is a coincidence: SELCOM is also the source of a statement.
    return names.length > 1 ? { ...schema, enum: [...new Set([...names, ...schema.enum ?? []])] } : schema;
  });
}

/** The first type of a union is the canonical one, and an optional field is left out rather than null. */
function withOneType({ anyOf, ...schema }: Schema): Schema {
  const choices: Schema[] = anyOf ?? [];
  const one = { ...choices.find(({ type }) => type && type !== "null"), ...schema };
  return {
    ...one,
    ...one.type && { type: [one.type].flat().find((type) => type !== "null") },
    ...one.enum && { enum: one.enum.filter((value) => value !== null) },
  };
}

/**
 * Fields that may come in the query string or in the body are shown in the body. A DELETE shows them in the
 * query string, since some HTTP libraries cannot give it a body.
 */
function keepOnePlace(method: string, operation: Operation): void {
  const body = bodyOf(operation);
  const schema: Schema = jsonOf(body)?.schema ?? {};
  const parameters = parametersOf(operation);
  const inBoth = parameters.filter(({ name, in: place }) => place === "query" && schema.properties?.[name]);
  if (!body || inBoth.length === 0) return;

  const needed = inBoth.filter(({ name }) => NEEDED_SOMEWHERE[name]?.(operation));
  if (method === "delete") {
    for (const parameter of needed) parameter.required = true;
    delete operation.requestBody;
    operation.description += " The query's fields may be sent as a JSON body instead.";
    return;
  }
  operation.parameters = parameters.filter((parameter) => !inBoth.includes(parameter));
  operation.description += " The body's fields may be sent in the query string instead.";
  if (needed.length > 0) {
    schema.required = needed.map(({ name }) => name);
    body.required = true;
  }
}

export function keepOneForm(method: string, operation: Operation): void {
  rewriteRequest(operation, withOneType);
  keepOnePlace(method, operation);
  // A page for trying calls fills in every example, and a filter that nobody chose would empty a list.
  for (const parameter of parametersOf(operation).filter(({ required }) => !required)) {
    const schema: Schema = parameter.schema ?? {};
    delete schema.example;
  }
}

/** For Kotlin, an object that also takes other fields is generated as a subclass of HashMap. */
export function keepNamedFields(document: Document): void {
  for (const schema of Object.values(schemasOf(document))) {
    if (schema.properties) delete schema.additionalProperties;
  }
}
