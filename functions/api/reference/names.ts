/**
 * Gives every object a name among the document's schemas, since a generator would otherwise make one up. A
 * name from `.meta({ id })` stands. The rest are named for their route, or for the field that holds them.
 */
import { IN_SANDBOX } from "./operations.ts";
import {
  bodyOf,
  capitalised,
  type Document,
  fieldsOf,
  jsonOf,
  nameIn,
  operationsOf,
  referenceTo,
  replyOf,
  type Schema,
  schemasOf,
} from "./schemas.ts";

/** An envelope is named for its `data`, so that routes which give the same thing share it. */
function nameOfData(data: Schema): string | undefined {
  if (data.type === "null") return "Empty";
  if (data.type === "integer") return "Count";
  if (data.items) return `${nameIn(data.items)}List`;
  const rows: Schema | undefined = data.properties?.content;
  return rows ? `${nameIn(rows.items)}Page` : nameIn(data);
}

class Namer {
  /** The name of each nested object so far, by its JSON. */
  private readonly nested = new Map<string, string>();

  constructor(private readonly schemas: Record<string, Schema>) {}

  /** Gives a reference to `schema`, which is added under `name` unless it has one already. */
  add(name: string, schema: Schema): Schema {
    if (schema.$ref) return schema;
    this.nameFields(name, schema);
    if (name in this.schemas && JSON.stringify(this.schemas[name]) !== JSON.stringify(schema)) {
      throw new Error(`Two different schemas would be named ${name}. Give one of them an id`);
    }
    this.schemas[name] = schema;
    return referenceTo(name);
  }

  nameFields(owner: string, schema: Schema): void {
    if (!schema.properties) return;
    schema.properties = Object.fromEntries(
      fieldsOf(schema).map(([name, field]) => [name, this.nameField(owner + capitalised(name), field)]),
    );
  }

  private nameField(name: string, field: Schema): Schema {
    if (field.items) return { ...field, items: this.nameField(name.replace(/s$/, ""), field.items) };
    if (!field.properties) return field;
    const { description, type, ...rest } = field;
    const json = JSON.stringify(rest);
    if (!this.nested.has(json)) {
      this.add(name, { type: "object", ...rest });
      this.nested.set(json, name);
    }
    const reference = referenceTo(this.nested.get(json) ?? name);
    return { ...type?.includes("null") ? { anyOf: [reference, { type: "null" }] } : reference, description };
  }

  nameReply(route: string, status: number, schema: Schema): Schema {
    const data: Schema | undefined = schema.properties?.data;
    if (!data) return this.add(`${route}Reply`, schema);
    const name = status === 202 ? "Waiting" : nameOfData(data) ?? `${route}Result`;
    const properties = { ...schema.properties, data: data.properties ? this.add(name, data) : data };
    return this.add(`${name}Reply`, { ...schema, properties });
  }
}

export function nameSchemas(document: Document): void {
  const namer = new Namer(schemasOf(document));
  for (const [name, schema] of Object.entries(schemasOf(document))) namer.nameFields(name, schema);

  for (const { operation } of operationsOf(document.paths)) {
    const route = capitalised(operation.operationId ?? "").replace(IN_SANDBOX, "");
    const body = jsonOf(bodyOf(operation));
    if (body?.schema) body.schema = namer.add(`${route}Request`, body.schema);
    for (const status of [200, 202]) {
      const reply = jsonOf(replyOf(operation, status));
      if (reply?.schema) reply.schema = namer.nameReply(route, status, reply.schema);
    }
  }
}
