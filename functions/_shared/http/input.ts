import { z } from "zod";
import { type Details, invalidField, Refusal } from "../refusal.ts";
import type { Endpoint } from "./endpoint.ts";

export const MAX_BODY_BYTES = 64 * 1024;
const MAX_DEPTH = 20;

/** A request as its caller wrote it. */
export interface Sent {
  params: Record<string, string>;
  query: Record<string, string>;
  rawBody: string;
  upload?: Uint8Array;
  /** The Idempotency-Key header. */
  idempotencyKey?: string;
}

/** Whether a route's body has an `idempotencyKey`, for which the Idempotency-Key header can stand. */
export function takesKey({ body }: Endpoint): boolean {
  return body instanceof z.ZodObject && "idempotencyKey" in body.shape;
}

/** A key in the body wins, because some HTTP libraries send a new header with every attempt. */
function readJson(endpoint: Endpoint, { rawBody, idempotencyKey }: Sent): unknown {
  const body = parseBody(rawBody);
  if (!idempotencyKey || !takesKey(endpoint) || typeof body !== "object" || Array.isArray(body)) return body;
  return { ...body, idempotencyKey: Reflect.get(Object(body), "idempotencyKey") ?? idempotencyKey };
}

/** The same request, as its route's schemas read it. */
export function understand(endpoint: Endpoint, sent: Sent) {
  const { params, query, rawBody, upload } = sent;
  return {
    params: endpoint.params ? validate(endpoint.params, params, "path") : {},
    query: endpoint.query ? validate(endpoint.query, query, "query") : {},
    body: endpoint.body && !upload
      ? validate(endpoint.body, readJson(endpoint, sent), "body", endpoint.nameField)
      : undefined,
    rawBody,
    upload,
  };
}

/** The body as text, whatever its content type. A byte-order mark says how to decode it, and is dropped. */
export function decodeBody(bytes: Uint8Array): string {
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw invalidField("body", "is not valid UTF-8");
  }
}

export function readBytes(request: Request, maxBytes: number): Promise<Uint8Array> {
  return readAtMost(request, maxBytes).catch((error) => {
    throw error instanceof Refusal ? error : invalidField("body", "was cut short");
  });
}

async function readAtMost(request: Request, maxBytes: number): Promise<Uint8Array> {
  const declaredLength = request.headers.get("content-length");
  if (declaredLength !== null && Number(declaredLength) <= maxBytes) {
    return new Uint8Array(await request.arrayBuffer());
  }

  const bytes = new Uint8Array(maxBytes);
  let length = 0;
  for await (const chunk of request.body ?? []) {
    if (length + chunk.length > maxBytes) throw new Refusal("BODY_TOO_LARGE", { limit: inUnits(maxBytes) });
    bytes.set(chunk, length);
    length += chunk.length;
  }
  return bytes.subarray(0, length);
}

function inUnits(bytes: number): string {
  return bytes < 2 ** 20 ? `${bytes / 2 ** 10} KiB` : `${bytes / 2 ** 20} MiB`;
}

export function parseBody(text: string): unknown {
  try {
    return text.trim() === "" ? {} : JSON.parse(text) ?? {};
  } catch {
    throw invalidField("body", "is not valid JSON");
  }
}

/** Checks input against its schema. `name` stands in for a field when the input as a whole is wrong. */
export function validate<Schema extends z.ZodType>(
  schema: Schema,
  input: unknown,
  name: string,
  nameField = (path: string) => path,
): z.output<Schema> {
  requireStorable(input, name, 1);
  const parsed = schema.safeParse(input);
  if (parsed.success) return parsed.data;

  const fields: Details = {};
  for (const { path, message } of parsed.error.issues) {
    const value = path.reduce<unknown>((parent, key) => Reflect.get(Object(parent), key), input);
    fields[nameField(path.join(".")) || name] ??= value === undefined || value === null
      ? "is required"
      : message;
  }
  throw new Refusal("VALIDATION_FAILED", fields);
}

/** Postgres can store neither a NUL nor half of a surrogate pair. */
function requireStorable(value: unknown, field: string, depth: number): void {
  if (typeof value === "string" && (value.includes("\0") || !value.isWellFormed())) {
    throw invalidField(field, "holds a character that is not allowed");
  }
  if (typeof value !== "object" || value === null) return;
  if (depth > MAX_DEPTH) throw invalidField(field, `is nested more than ${MAX_DEPTH} deep`);
  for (const [key, child] of Object.entries(value)) {
    requireStorable(key, field, depth);
    requireStorable(child, depth === 1 ? key : field, depth + 1);
  }
}
