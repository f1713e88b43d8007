/** What a caller may attach to a checkout, a top-up or a payment, and gets back in reads and events. */
import { z } from "zod";
import { optional, text } from "./fields.ts";

const MOST_METADATA_BYTES = 4096;

export const OwnReference = z.union(
  [text(100, 0), z.int().transform(String)],
  "must be text of at most 100 characters",
)
  .transform((reference) => reference || undefined)
  .meta({
    description: "Your own name for it. Search finds it, and it need not be unique",
    example: "INV-1042",
  });

const Metadata = z.record(z.string(), z.unknown(), "must be an object");

export const OwnFields = {
  reference: optional(OwnReference),
  metadata: optional(Metadata.refine(
    (metadata) => new TextEncoder().encode(JSON.stringify(metadata)).length <= MOST_METADATA_BYTES,
    `must be at most ${MOST_METADATA_BYTES} bytes as JSON`,
  )).meta({ description: `Any JSON object of up to ${MOST_METADATA_BYTES} bytes` }),
};

export const OwnFieldsShown = {
  reference: z.string().nullable().meta({ description: "The caller's own", example: "INV-1042" }),
  metadata: Metadata.nullable().meta({ description: "The caller's own", example: { cart: 7 } }),
};
