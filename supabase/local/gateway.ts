/** Supabase's URL layout, on loopback. */
import { LOOPBACK } from "./ports.ts";

export type Handler = (request: Request) => Response | Promise<Response>;

const FUNCTIONS = "/functions/v1";

/**
 * `routes` is keyed by the first part of the path, once `/functions/v1` has been taken off as Supabase does.
 */
export function startGateway(port: number, routes: Record<string, Handler>): Deno.HttpServer<Deno.NetAddr> {
  return Deno.serve({ hostname: LOOPBACK, port, onListen() {} }, (request) => {
    const [, prefix, name] = /^\w+:\/\/[^/]*(\/functions\/v1(?=\/))?\/([^/?]*)/.exec(request.url) ?? [];
    if (Object.hasOwn(routes, name)) {
      return routes[name](prefix ? redirected(request, request.url.replace(FUNCTIONS, "")) : request);
    }
    return "api" in routes
      ? Response.json({ message: "There is nothing here." }, { status: 404 })
      : Response.json({ message: "The stack is starting." }, {
        status: 503,
        headers: { "Retry-After": "1" },
      });
  });
}

/** The same request, addressed to `url`. */
export function redirected({ method, headers, body }: Request, url: string): Request {
  return new Request(url, { method, headers, body });
}
