/** The calls that Hazina makes to a webhook: one for each kind of thing that an event can be about. */
import { EVENT_TYPES } from "../../_shared/events.ts";
import { Batch } from "../bulk/schemas.ts";
import { type Document, JSON_TYPE, type Operation, referenceTo, type Schema, schemasOf } from "./schemas.ts";

const HEADERS = {
  "webhook-id": "The event's id. It is the same on every attempt, so use it to pass over a repeat",
  "webhook-timestamp": "When this attempt was signed, in seconds since 1970",
  "webhook-signature": "`v1,` and the base64 HMAC-SHA256 of `id.timestamp.body`. Two, during a rotation",
};

/** The schema of each subject's `data`: the thing as its own route shows it, but for these differences. */
function dataOf(subject: string, schemas: Record<string, Schema>): Schema {
  const fields = (schema: string, ...names: string[]): Schema["properties"] =>
    Object.fromEntries(
      Object.entries(schemas[schema].properties ?? {}).filter(([name]) => names.includes(name)),
    );
  const whole = schemas[subject]?.properties;
  const user = fields("StaffWallet", "userId");
  const unlikeTheirRoutes: Record<string, Schema["properties"]> = {
    Wallet: { ...whole, ...user, ...fields("StaffWallet", "deactivatedBy") },
    Transfer: { ...whole, ...user, ...fields("StaffTransfer", "recipientId") },
    Batch: fields("StaffBatch", ...Object.keys(Batch.shape), "userId"),
    Finding: fields("Finding", "id", "kind", "subjectId", "message", "createdAt"),
    Seal: fields("Books", "seal", "sealedAt"),
    Test: fields("Webhook", "webhookId"),
  };
  const properties = structuredClone(unlikeTheirRoutes[subject] ?? { ...whole, ...user });
  return { type: "object", properties, required: Object.keys(properties) };
}

function describeCall(subject: string, types: string[]): Operation {
  return {
    operationId: `on${subject}Event`,
    tags: ["Events"],
    summary: types.length > 4 ? `${types[0].split(".")[0]}.*` : types.join(", "),
    description:
      "Hazina posts each event to the webhooks that asked for its type, signed as Standard Webhooks " +
      "specifies. Check the signature before you trust it. An event can come twice, and out of order.",
    security: [],
    parameters: Object.entries(HEADERS).map(([name, description]) => (
      { name, in: "header", required: true, description, schema: { type: "string" } }
    )),
    requestBody: { required: true, content: { [JSON_TYPE]: { schema: referenceTo(`${subject}Event`) } } },
    responses: {
      "2XX": { description: "Answer within 10 seconds. Anything else is tried again, for three days" },
    },
  };
}

export function describeWebhooks(document: Document): void {
  const schemas = schemasOf(document);
  const subjects = Map.groupBy(
    Object.entries({ ...EVENT_TYPES, "webhook.test": "Test" }),
    ([, subject]) => subject,
  );
  document.webhooks = {};
  for (const [subject, entries] of subjects) {
    const types = entries.map(([type]) => type);
    const type: Schema = { type: "string", enum: types, description: "What has happened" };
    const data = {
      ...dataOf(subject, schemas),
      description: "The thing that it happened to, as it was then",
    };
    schemas[`${subject}Event`] = {
      ...schemas.Event,
      properties: { ...schemas.Event.properties, type, data },
    };
    document.webhooks[`${subject}Event`] = { post: describeCall(subject, types) };
  }
}
