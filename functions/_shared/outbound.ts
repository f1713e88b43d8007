import { describeError } from "./log.ts";

export interface Call {
  method: "GET" | "POST";
  url: string;
  headers: Record<string, string>;
  body?: string;
  timeoutMs: number;
  /** The reply is from a stranger, and may be endless, so only its status is read. */
  ignoresBody?: boolean;
}

/** `json` is undefined if the body was something else. No reply at all has status 0. */
export interface Reply {
  status: number;
  json: unknown;
  /** What to call this reply when its body says nothing useful. */
  summary: string;
  /** For the log: why there was no reply. */
  error?: string;
  /** No connection was made, so the gateway cannot have acted. */
  neverLeft?: boolean;
}

/**
 * Calls to a gateway. They never throw, and a POST is sent at most once: newer versions of Deno silently
 * resend a request when a reused connection drops, even after the server has read it, so a POST never
 * reuses one. Nor is a redirect followed.
 */
export function createCaller(proxyUrl?: string): (call: Call) => Promise<Reply> {
  const clients: Partial<Record<Call["method"], Deno.HttpClient>> = {};

  return async ({ method, url, headers, body, timeoutMs, ignoresBody }) => {
    const abort = new AbortController();
    const timer = setTimeout(() => abort.abort(), timeoutMs);
    try {
      const client = clients[method] ??= Deno.createHttpClient({
        proxy: proxyUrl ? { url: proxyUrl } : undefined,
        poolMaxIdlePerHost: method === "POST" ? 0 : undefined,
      });
      const response = await fetch(url, {
        method,
        headers: { "Content-Type": "application/json", Accept: "application/json", ...headers },
        body,
        client,
        redirect: "manual",
        signal: abort.signal,
      });
      if (ignoresBody) await response.body?.cancel();
      return {
        status: response.status,
        json: ignoresBody ? undefined : parseJson(await response.text()),
        summary: `HTTP ${response.status}`,
      };
    } catch (error) {
      const summary = abort.signal.aborted ? "timed out" : "connection failed";
      // A URL may hold a phone number, or the proxy's password.
      return {
        status: 0,
        json: undefined,
        summary,
        neverLeft: /client error \(Connect\)/.test(describeError(error)),
        error: describeError(error).replace(/\w+:\/\/[^\s)]+/g, "URL"),
      };
    } finally {
      clearTimeout(timer);
    }
  };
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
