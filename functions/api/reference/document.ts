/** The OpenAPI document, made from the same descriptions that serve the routes. */
import { OpenAPIHono, type RouteConfig } from "@hono/zod-openapi";
import { sample } from "openapi-sampler";
import { z } from "zod";
import { type Endpoint, fullPath } from "../../_shared/http/endpoint.ts";
import { formatOf, usesEnvelope } from "../../_shared/http/envelope.ts";
import { Time } from "../../_shared/http/fields.ts";
import {
  anyRouteRefusals,
  type Refusals,
  signedInRefusals,
  staffRefusals,
  type Status,
  STATUS_NAMES,
} from "../../_shared/http/refusals.ts";
import { Approval, WAITING, waitingRefusals } from "../../_shared/http/waiting.ts";
import { wordRefusal } from "../../_shared/messages/words.ts";

type Document = ReturnType<OpenAPIHono["getOpenAPI31Document"]>;
type Responses = RouteConfig["responses"];

const EXAMPLE_TIME = "2026-03-06T10:30:45";
const EXAMPLE_VALUES = {
  limit: 5,
  remaining: 0,
  shortfall: 2000,
  held: 5000,
  balance: 5000,
  until: EXAMPLE_TIME,
};
const JSON_TYPE = "application/json";
const METHODS = { GET: "get", POST: "post", PUT: "put", PATCH: "patch", DELETE: "delete" } as const;

const WHO = {
  "public": "Needs no token.",
  "user": "For a signed-in user.",
  "user-or-staff": "For a signed-in user. Staff can do more with it.",
  "staff": "For staff: a STAFF_ADMIN reads, and only a SUPER_ADMIN changes.",
};

const UserMessage = z.string().meta({
  description: "Fit to show as it is, in the language of Accept-Language: en or sw",
});

const Refusal = z.object({
  success: z.literal(false),
  httpStatus: z.enum(Object.values(STATUS_NAMES)),
  message: z.string(),
  action_time: Time,
  data: z.union([z.string(), z.record(z.string(), z.string())]).meta({
    description: "The message again, or one for each wrong field",
  }),
  code: z.string().meta({ description: "Stable, unlike the message" }),
  userMessage: UserMessage,
}).meta({ id: "Refusal" });

const PlainRefusal = z.object({
  message: z.string(),
  userMessage: UserMessage,
  errors: z.record(z.string(), z.array(z.string())).optional(),
})
  .meta({ id: "PlainRefusal" });

function wrapped(status: Status, message: string | undefined, data: z.ZodType): z.ZodType {
  return z.object({
    success: z.literal(true),
    httpStatus: z.literal(STATUS_NAMES[status]),
    message: z.string().meta({ example: message }),
    action_time: Time,
    data,
  });
}

function successes({ fileTypes = [], message, data, mayWait }: Endpoint, path: string): Responses {
  const schema = usesEnvelope(path) ? wrapped(200, message, data ?? z.null()) : data ?? z.object({});
  const isOnlyAFile = fileTypes.length > 0 && !data;
  return {
    200: {
      description: isOnlyAFile ? "A file" : message ?? "Done",
      content: {
        ...!isOnlyAFile && { [JSON_TYPE]: { schema } },
        ...Object.fromEntries(fileTypes.map((type) => [type.split(";")[0], { schema: {} }])),
      },
    },
    ...mayWait &&
      {
        202: { description: WAITING, content: { [JSON_TYPE]: { schema: wrapped(202, WAITING, Approval) } } },
      },
  };
}

/** One response for each status, with an example of each refusal that gives it. */
function refusals(endpoint: Endpoint, path: string, all: Endpoint[]): Responses {
  const own: Refusals = {
    ...anyRouteRefusals,
    ...endpoint.access !== "public" && signedInRefusals,
    ...endpoint.access.includes("staff") && staffRefusals,
    ...endpoint.mayWait && waitingRefusals,
    ...endpoint.refusals,
  };
  const passedOn = all.filter(({ mayWait }) => mayWait && endpoint.endsWaits).map(({ refusals }) =>
    refusals ?? {}
  );
  const distinct = new Map(
    [...passedOn, own].flatMap(Object.entries<Refusals[string]>).map((
      entry,
    ) => [`${entry[0]} ${entry[1][0]}`, entry]),
  );
  const byStatus = Object.groupBy(distinct.values(), ([, [status]]) => status);

  return Object.fromEntries(
    Object.entries(byStatus).map(([status, group]) => {
      const examples = group.map(([code, [status, message]]) => {
        const fields = status === 422 ? { field: "what is wrong with it" } : undefined;
        const userMessage = wordRefusal(code, status, "en", EXAMPLE_VALUES);
        const value = { ...Object(formatOf(path).failure({ status, code, message, userMessage, fields })) };
        return [code, { value: usesEnvelope(path) ? { ...value, action_time: EXAMPLE_TIME } : value }];
      });
      return [status, {
        description: group.map(([code, [, message]]) => `- \`${code}\`: ${message}`).join("\n"),
        content: {
          [JSON_TYPE]: {
            schema: usesEnvelope(path) ? Refusal : PlainRefusal,
            examples: Object.fromEntries(examples),
          },
        },
      }];
    }),
  );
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

function describeRoute(endpoint: Endpoint, feature: string, all: Endpoint[]): RouteConfig {
  const path = fullPath(endpoint);
  const { params, query, headers } = endpoint;
  const name = path.replace(/^\/api(\/v1)?/, "").replace(/\W+(\w?)/g, (_, letter) => letter.toUpperCase());
  return {
    method: METHODS[endpoint.method],
    path,
    operationId: METHODS[endpoint.method] + name,
    tags: [path.startsWith("/api/v1/admin") ? "admin" : feature],
    summary: endpoint.summary,
    description: WHO[endpoint.access] + (endpoint.forBackend ? " Also for a PLATFORM_BACKEND." : "") +
      (endpoint.sandboxOnly ? " Only in a sandbox." : ""),
    security: endpoint.access === "public" ? [] : [{ bearer: [] }],
    request: {
      params,
      query,
      headers,
      body: requestBody(endpoint),
    },
    responses: { ...successes(endpoint, path), ...refusals(endpoint, path, all) },
  };
}

/** Puts together an example of each request and reply from those of its fields. */
function addExamples(document: Document): void {
  for (const pathItem of Object.values(document.paths ?? {})) {
    for (const operation of Object.values(METHODS).map((method) => pathItem[method])) {
      for (
        const holder of [operation?.requestBody, operation?.responses?.[200], operation?.responses?.[202]]
      ) {
        const media = holder && "content" in holder ? holder.content?.[JSON_TYPE] : undefined;
        if (media) {
          media.example = sample(media.schema, {
            quiet: true,
            skipNonRequired: holder === operation?.requestBody,
          }, document);
        }
      }
    }
  }
}

export function describeApi(
  features: Record<string, Endpoint[]>,
  serverUrl: string,
  sandbox: boolean,
): Document {
  const app = new OpenAPIHono();
  app.openAPIRegistry.registerComponent("securitySchemes", "bearer", {
    type: "http",
    scheme: "bearer",
    description: "A Supabase Auth access token",
  });
  for (const [feature, endpoints] of Object.entries(features)) {
    for (const endpoint of endpoints) {
      if (sandbox || !endpoint.sandboxOnly) {
        app.openAPIRegistry.registerPath(describeRoute(endpoint, feature, Object.values(features).flat()));
      }
    }
  }

  const document = app.getOpenAPI31Document({
    openapi: "3.1.0",
    info: {
      title: "Hazina",
      version: "1",
      description: "A wallet backend for Tanzania. Amounts are in TZS, and times in East Africa Time.",
    },
    servers: [{ url: serverUrl }],
  });
  addExamples(document);
  return document;
}
