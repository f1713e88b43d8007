/** The OpenAPI document, made from the same descriptions that serve the routes. */
import { OpenAPIHono } from "@hono/zod-openapi";
import type { Endpoint } from "../../_shared/http/endpoint.ts";
import { describeFields } from "./descriptions.ts";
import { addExamples } from "./examples.ts";
import { INTRODUCTION, TAGS } from "./introduction.ts";
import { nameSchemas } from "./names.ts";
import { describeRoute } from "./operations.ts";
import { keepNamedFields, keepOneForm, offerNetworkNames } from "./requests.ts";
import { bodyOf, type Document, jsonOf, operationsOf } from "./schemas.ts";
import { nameSettings } from "./settings.ts";
import { joinStatementReports } from "./statements.ts";
import { describeWebhooks } from "./webhooks.ts";

type Features = Record<string, Endpoint[]>;

/** The routes' schemas as they are, with every form of a request that the server takes. */
function draft(features: Features, serverUrl: string, sandbox: boolean): Document {
  const app = new OpenAPIHono();
  app.openAPIRegistry.registerComponent("securitySchemes", "bearer", {
    type: "http",
    scheme: "bearer",
    description: "A Supabase Auth access token",
  });
  const all = Object.values(features).flat();
  for (const [feature, endpoints] of Object.entries(features)) {
    for (const endpoint of endpoints.filter(({ sandboxOnly }) => sandbox || !sandboxOnly)) {
      app.openAPIRegistry.registerPath(describeRoute(endpoint, feature, all));
    }
  }

  const document = app.getOpenAPI31Document({
    openapi: "3.1.0",
    info: { title: "Hazina", version: "1", description: INTRODUCTION },
    servers: [{ url: serverUrl }],
    tags: TAGS,
  });
  for (const { operation } of operationsOf(document.paths)) offerNetworkNames(operation);
  return document;
}

/** One form of each request, and every schema named and described. */
function describe(features: Features, serverUrl: string, sandbox: boolean): Document {
  const document = draft(features, serverUrl, sandbox);
  for (const { method, operation } of operationsOf(document.paths)) keepOneForm(method, operation);
  describeWebhooks(document);
  nameSchemas(document);
  describeFields(document);
  return document;
}

/** The document that is published. No schema in it is a union, since most generators' languages have none. */
export function describeApi(features: Features, serverUrl: string, sandbox: boolean): Document {
  const document = describe(features, serverUrl, sandbox);
  nameSettings(document);
  keepNamedFields(document);
  addExamples(document);
  // After the examples, so that the statement's is a reply that can happen, and not a mixture of two.
  joinStatementReports(document);
  return document;
}

/**
 * The document with its unions, and with every form of each request. The client's calls by path are typed from
 * it, and the guard on releases compares it, so that neither is stricter than the server.
 */
export function describeAccepted(features: Features, serverUrl: string, sandbox: boolean): Document {
  const document = describe(features, serverUrl, sandbox);
  addExamples(document);
  const drafts = operationsOf(draft(features, serverUrl, sandbox).paths);
  for (const [index, { operation }] of operationsOf(document.paths).entries()) {
    const { parameters, requestBody } = drafts[index].operation;
    const example = jsonOf(bodyOf(operation))?.example ?? {};
    Object.assign(operation, { parameters, requestBody });
    Object.assign(jsonOf(bodyOf(operation)) ?? {}, { example });
  }
  return document;
}
