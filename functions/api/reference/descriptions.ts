/**
 * Gives each field and parameter that has no description of its own the glossary's. Those words are kept
 * apart from the schemas so that a worker loads them only when it is asked for the document.
 */
import { IN_LOCAL_TIME, IN_SHILLINGS } from "../../_shared/http/fields.ts";
import { BY_SUBJECT } from "./glossary/by-subject.ts";
import { COMMON } from "./glossary/common.ts";
import { CUSTOMER } from "./glossary/customer.ts";
import { STAFF } from "./glossary/staff.ts";
import { capitalised, type Document, fieldsOf, operationsOf, parametersOf, schemasOf } from "./schemas.ts";

const BY_NAME = { ...COMMON, ...CUSTOMER, ...STAFF };
const SUBJECTS = Object.keys(BY_SUBJECT).sort((a, b) => b.length - a.length);

/** A unit alone does not say what a field means, so it counts as no description. */
function describe(owner: string, name: string, own?: string): string | undefined {
  const isUnit = own === IN_SHILLINGS || own === IN_LOCAL_TIME;
  if (own && !isUnit) return own;
  const subject = SUBJECTS.find((subject) => owner.includes(subject) && BY_SUBJECT[subject][name]);
  const meaning = subject ? BY_SUBJECT[subject][name] : BY_NAME[name];
  return meaning && isUnit ? `${meaning}. ${own}` : meaning;
}

export function describeFields(document: Document): void {
  for (const [owner, schema] of Object.entries(schemasOf(document))) {
    if (!schema.properties) continue;
    schema.properties = Object.fromEntries(
      fieldsOf(schema).map(([name, field]) => [
        name,
        { ...field, description: describe(owner, name, field.description) },
      ]),
    );
  }
  for (const { operation } of operationsOf(document.paths)) {
    for (const parameter of parametersOf(operation)) {
      const owner = parameter.in === "query" ? "Query" : capitalised(operation.operationId ?? "");
      parameter.description = describe(owner, parameter.name, parameter.description);
    }
  }
}
