/** The path of every request: authenticate, validate, handle, check the reply, wrap it, log it. */
import { Hono, type HonoRequest } from "hono";
import { TrieRouter } from "hono/router/trie-router";
import { describeError, type Log, withFields } from "../log.ts";
import { acceptedLanguage, wordRefusal } from "../messages/words.ts";
import { Refusal } from "../refusal.ts";
import type { Services, Worker } from "../services.ts";
import { readBody } from "./body.ts";
import { bearerToken, Caller } from "./caller.ts";
import { type Endpoint, type Feature, fullPath } from "./endpoint.ts";
import { type Failure, formatOf } from "./envelope.ts";
import { understand } from "./input.ts";
import {
  anyRouteRefusals,
  fillIn,
  PassedOn,
  type Refusals,
  signedInRefusals,
  staffRefusals,
  type Status,
} from "./refusals.ts";
import { checkReply } from "./reply.ts";
import { handleOrWait, WAITING, Waiting, waitingRefusals } from "./waiting.ts";

/** Any origin may call: a request proves itself by its token, never by a cookie. */
const COMMON_HEADERS = {
  "Access-Control-Allow-Origin": "*",
  "Access-Control-Expose-Headers": "*",
  "Cache-Control": "no-store",
  "Content-Type": "application/json",
};

const PREFLIGHT_HEADERS = {
  "Access-Control-Allow-Methods": "GET, POST, PUT, PATCH, DELETE",
  "Access-Control-Allow-Headers": "authorization, *",
  "Access-Control-Max-Age": "86400",
};

const unknownRoute: Endpoint = {
  id: "unknownRoute",
  method: "GET",
  path: "/*",
  summary: "Any other route",
  access: "public",
  handle: () => Promise.reject(new Refusal("ROUTE_NOT_FOUND")),
};

/** Workers start often, so a feature is loaded only when a request matches none of those before it. */
export function createApp(worker: Worker, features: Feature[]): Hono {
  // This router takes more routes after it has begun to match.
  const app = new Hono({ strict: false, router: new TrieRouter() });
  let mounted = 0;
  let mounting: Promise<void> | undefined;

  async function mountNext(): Promise<void> {
    for (const endpoint of (await features[mounted]()).endpoints) {
      app.on(
        endpoint.method,
        fullPath(endpoint).replace(/\{(\w+)\}/g, ":$1"),
        (c) => serve(worker, endpoint, c.req),
      );
    }
    mounted++;
    mounting = undefined;
  }

  app.notFound(async (c) => {
    if (c.req.method === "OPTIONS") {
      return c.body(null, 204, {
        ...COMMON_HEADERS,
        ...PREFLIGHT_HEADERS,
        "X-Request-Id": crypto.randomUUID(),
      });
    }
    if (mounted === features.length) return await serve(worker, unknownRoute, c.req);
    await (mounting ??= mountNext());
    return await app.fetch(c.req.raw);
  });
  return app;
}

async function serve(worker: Worker, endpoint: Endpoint, request: HonoRequest): Promise<Response> {
  const started = performance.now();
  const requestId = crypto.randomUUID();
  const log = withFields(worker.log, { requestId });
  const path = fullPath(endpoint);
  const headers: Record<string, string> = { ...COMMON_HEADERS, "X-Request-Id": requestId };
  let caller: Caller | undefined;
  let failure: Failure | undefined;
  let status: Status = 200;
  let body: BodyInit;

  try {
    const services = await worker.services(log);
    if (endpoint.sandboxOnly && !services.config.sandbox) throw new Refusal("ROUTE_NOT_FOUND");
    if (endpoint.access !== "public") {
      const claims = await services.verifyToken(bearerToken(request.raw.headers));
      caller = new Caller(services, claims, { ...endpoint, access: endpoint.access }, request.raw.headers);
    }
    const result = await handle(endpoint, request, headers, services, caller).finally(() =>
      caller?.ensureCounted()
    );
    if (endpoint.fileTypes && result instanceof File) {
      headers["Content-Type"] = result.type;
      headers["Content-Disposition"] = `attachment; filename="${result.name}"`;
      body = result;
    } else if (result instanceof Waiting) {
      status = 202;
      body = JSON.stringify(formatOf(path).success(WAITING, result.approval, status));
    } else {
      body = JSON.stringify(
        formatOf(path).success(endpoint.message, checkReply(endpoint, result), status),
      );
    }
  } catch (error) {
    const { retryAfterSeconds, ...explained } = explain(error, endpoint.refusals, request.raw.headers, log);
    if (retryAfterSeconds) headers["Retry-After"] = String(retryAfterSeconds);
    failure = explained;
    status = failure.status;
    body = JSON.stringify(formatOf(path).failure(failure));
  }

  const ms = Math.round(performance.now() - started);
  // The route's pattern stands for the URL, whose query string may hold an OTP.
  log("info", "request", {
    method: request.method,
    path,
    status,
    code: failure?.code,
    userId: caller?.claims.sub,
    ms,
  });
  return new Response(body, { status, headers: { ...headers, ...caller?.rateHeaders() } });
}

async function handle(
  endpoint: Endpoint,
  request: HonoRequest,
  replyHeaders: Record<string, string>,
  services: Services,
  caller?: Caller,
): Promise<unknown> {
  const sent = {
    params: request.param(),
    query: request.query(),
    idempotencyKey: request.header("Idempotency-Key"),
    ...await readBody(endpoint, request.raw, caller),
  };
  const context = {
    ...understand(endpoint, sent),
    headers: request.raw.headers,
    replyHeaders,
    userId: caller?.claims.sub ?? "",
    services,
    call: caller?.call.bind(caller) ?? (() => Promise.reject(new Refusal("TOKEN_REQUIRED"))),
  };
  return await (endpoint.mayWait ? handleOrWait(endpoint, context, sent) : endpoint.handle(context));
}

function explain(
  error: unknown,
  own: Refusals = {},
  headers: Headers,
  log: Log,
): Failure & { retryAfterSeconds?: number } {
  const known: Refusals = {
    ...anyRouteRefusals,
    ...signedInRefusals,
    ...staffRefusals,
    ...waitingRefusals,
    ...own,
    ...error instanceof PassedOn && error.refusals,
  };
  const { code, details } = error instanceof Refusal && error.code in known
    ? error
    : new Refusal("INTERNAL_ERROR");
  const [status, template, { retryAfterSeconds, field } = {}] = known[code];
  const message = fillIn(template, details);
  if (status >= 500) log("error", "request.failed", { error: describeError(error) });
  const fields = code === "VALIDATION_FAILED" ? details : field ? { [field]: message } : undefined;
  const userMessage = wordRefusal(code, status, acceptedLanguage(headers), details);
  return { status, code, message, userMessage, fields, retryAfterSeconds };
}
