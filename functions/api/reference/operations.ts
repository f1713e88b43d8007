/** One route, as the OpenAPI generator wants it described. */
import type { RouteConfig } from "@hono/zod-openapi";
import { z } from "zod";
import { type Endpoint, fullPath } from "../../_shared/http/endpoint.ts";
import { usesEnvelope } from "../../_shared/http/envelope.ts";
import { IdempotencyKey, Time } from "../../_shared/http/fields.ts";
import { takesKey } from "../../_shared/http/input.ts";
import { type Status, STATUS_NAMES } from "../../_shared/http/refusals.ts";
import { Approval, WAITING } from "../../_shared/http/waiting.ts";
import { tagOf } from "./introduction.ts";
import { describeRefusals } from "./refusals.ts";
import { JSON_TYPE, METHODS } from "./schemas.ts";

/** Ends the id of a route that is the sandbox's twin of another. */
export const IN_SANDBOX = "InSandbox";

const WHO = {
  "public": "Needs no token.",
  "user": "For a signed-in user.",
  "user-or-staff": "For a signed-in user. Staff can do more with it.",
  "staff": "For staff: a STAFF_ADMIN reads, and only a SUPER_ADMIN changes.",
};

const KeyHeader = z.object({
  "Idempotency-Key": IdempotencyKey.optional().meta({
    description: "Stands for the body's idempotencyKey, if the body leaves that out",
  }),
});

function wrapped(status: Status, data: z.ZodType): z.ZodType {
  return z.object({
    success: z.boolean().meta({ description: "Always true", example: true }),
    httpStatus: z.literal(STATUS_NAMES[status]),
    message: z.string().meta({ description: "What was done, in English" }),
    action_time: Time,
    data,
  });
}

function file(type: string): [string, { schema: { type: "object" | "string"; format?: string } }] {
  const schema = type === JSON_TYPE
    ? { type: "object" as const }
    : { type: "string" as const, format: "binary" };
  return [type.split(";")[0], { schema }];
}

function successes(
  { fileTypes = [], message, data, mayWait }: Endpoint,
  path: string,
): RouteConfig["responses"] {
  const schema = usesEnvelope(path) ? wrapped(200, data ?? z.null()) : data ?? z.object({});
  const isOnlyAFile = fileTypes.length > 0 && !data;
  return {
    200: {
      description: isOnlyAFile ? "A file" : message ?? "Done",
      content: { ...!isOnlyAFile && { [JSON_TYPE]: { schema } }, ...Object.fromEntries(fileTypes.map(file)) },
    },
    ...mayWait &&
      { 202: { description: WAITING, content: { [JSON_TYPE]: { schema: wrapped(202, Approval) } } } },
  };
}

function requestBody({ body, upload }: Endpoint): NonNullable<RouteConfig["request"]>["body"] {
  if (!body && !upload) return undefined;
  return {
    required: !body?.safeParse({}).success,
    content: {
      ...body && { [JSON_TYPE]: { schema: body } },
      ...upload && { "text/csv": { schema: { type: "string" }, example: upload.example } },
    },
  };
}

export function describeRoute(endpoint: Endpoint, feature: string, all: Endpoint[]): RouteConfig {
  const path = fullPath(endpoint);
  const { params, query, headers = takesKey(endpoint) ? KeyHeader : undefined } = endpoint;
  return {
    method: METHODS[endpoint.method],
    path,
    operationId: endpoint.id + (endpoint.sandboxOnly ? IN_SANDBOX : ""),
    tags: [tagOf(endpoint, feature)],
    summary: endpoint.summary,
    description: WHO[endpoint.access] + (endpoint.forBackend ? " Also for a PLATFORM_BACKEND." : "") +
      (endpoint.sandboxOnly ? " Only in a sandbox." : ""),
    security: endpoint.access === "public" ? [] : [{ bearer: [] }],
    request: { params, query, headers, body: requestBody(endpoint) },
    responses: { ...successes(endpoint, path), ...describeRefusals(endpoint, all) },
  };
}
