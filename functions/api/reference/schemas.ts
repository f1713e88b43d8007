/** Reading the parts of an OpenAPI document. */
import type {
  ContentObject,
  OpenAPIObject,
  OperationObject,
  ParameterObject,
  ReferenceObject,
  RequestBodyObject,
  ResponseObject,
  SchemaObject,
} from "openapi3-ts/oas31";

export type Document = OpenAPIObject;
export type Operation = OperationObject;
/** A schema or a reference to one. Without the library's `x-` extensions, one type can hold either. */
export type Schema = { [Key in keyof SchemaObject as Exclude<Key, `x-${string}`>]: SchemaObject[Key] };

export const JSON_TYPE = "application/json";
export const METHODS = { GET: "get", POST: "post", PUT: "put", PATCH: "patch", DELETE: "delete" } as const;

export const capitalised = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);
export const referenceTo = (name: string): Schema => ({ $ref: `#/components/schemas/${name}` });
export const nameIn = (schema?: Schema): string | undefined => schema?.$ref?.split("/").at(-1);

/** What is given in place. The generator puts only schemas behind a `$ref`. */
function inPlace<Part extends object>(part?: Part | ReferenceObject): Part | undefined {
  return part && !("$ref" in part) ? part : undefined;
}

export function schemasOf(document: Document): Record<string, Schema> {
  return (document.components ??= {}).schemas ??= {};
}

export function fieldsOf(schema: Schema): [name: string, field: Schema][] {
  return Object.entries(schema.properties ?? {});
}

export function operationsOf(paths: Document["paths"] = {}): { method: string; operation: Operation }[] {
  return Object.values(paths).flatMap((item) =>
    Object.values(METHODS).flatMap((method) => item[method] ? { method, operation: item[method] } : [])
  );
}

export function parametersOf({ parameters = [] }: Operation): ParameterObject[] {
  return parameters.flatMap((parameter) => inPlace<ParameterObject>(parameter) ?? []);
}

export function bodyOf({ requestBody }: Operation): RequestBodyObject | undefined {
  return inPlace<RequestBodyObject>(requestBody);
}

export function replyOf({ responses }: Operation, status: number): ResponseObject | undefined {
  return inPlace<ResponseObject>(responses?.[status]);
}

export function jsonOf(holder?: { content?: ContentObject }): ContentObject[string] | undefined {
  return holder?.content?.[JSON_TYPE];
}
