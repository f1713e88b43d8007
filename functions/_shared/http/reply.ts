import { z } from "zod";
import type { Endpoint } from "./endpoint.ts";

/**
 * A compiled schema checks a page of history five times as fast. Compiling takes some milliseconds, so it waits
 * for a route's second reply, and a new worker's first is no slower.
 */
const compiled = new WeakMap<z.ZodType, z.ZodType>();
const used = new WeakSet<z.ZodType>();

/** What a handler gave, checked against its route's `data` and cut down to those fields. */
export function checkReply({ data }: Endpoint, result: unknown): unknown {
  if (!data) return null;
  if (used.has(data) && !compiled.has(data)) compiled.set(data, z.compile(data));
  used.add(data);
  return (compiled.get(data) ?? data).parse(result) ?? null;
}
