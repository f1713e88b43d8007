import type { Schemas } from "../../typescript/src/index.ts";
import { code, json, type Labelled } from "../frame/page.tsx";

/** What an app or a merchant attached to its own request. */
export function callersFacts(
  { reference, metadata }: Pick<Schemas["Order"], "reference" | "metadata">,
): Labelled {
  return { "Caller's reference": code(reference), "Metadata": metadata && json(metadata) };
}
