/** The command lines of `deno task simulate` and `deno task mutate`. */
import { parseArgs } from "node:util";
import { z } from "zod";

export const wholeNumber = (fallback, least) => z.coerce.number().int().min(least).default(fallback);

export const Seed = wholeNumber(Math.floor(Math.random() * 1e9), 0);
export const Switch = z.boolean().default(false);
export const Repeatable = z.array(z.string()).optional();

/** `shape` has a schema for each flag. A bad value throws a ZodError. */
export function readFlags(shape) {
  const options = Object.fromEntries(
    Object.entries(shape).map(([name, schema]) => [
      name,
      { type: schema === Switch ? "boolean" : "string", multiple: schema === Repeatable },
    ]),
  );
  return z.object(shape).parse(parseArgs({ options }).values);
}
