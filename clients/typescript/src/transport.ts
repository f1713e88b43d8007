import { HazinaError, isRecord, refusalFrom } from "./errors.ts";
import type { Method, Options, Supabase } from "./types.ts";
import { abortReason, type Wait } from "./waiting.ts";

export interface Settings {
  /** Where the API is, up to /api/v1. By default, the supabase-js client's own project. */
  url: string;
  /** For each attempt. A top-up can wait for Selcom twice, so the default is 60 seconds. */
  timeoutMs: number;
  /** How often a request is repeated, where that is safe. The default is 4. */
  retries: number;
  /** Whether the waits listen over Realtime for a hint to read at once. The default is true. */
  live: boolean;
  /** Sent as Accept-Language, which chooses the language of `userMessage`: "en" or "sw". */
  language?: string;
  fetch: typeof fetch;
  wait: Wait;
}

export interface Parts extends Options {
  params?: unknown;
  query?: unknown;
  body?: unknown;
}

/** A longer `Retry-After` is thrown to the app, which can tell its user. */
const LONGEST_WAIT_SECONDS = 60;

/** These are safe to send twice, although they have no idempotency key. */
const REPEATABLE = ["/checkouts/{checkoutId}/pay", "/disbursement/channels/lookup"];

/**
 * Without this check, the server would be asked for "undefined" or "[object Object]", and refuse that. An empty
 * id would be worse: `/orders/` is the list.
 */
function pathPart(name: string, value: unknown): string {
  const isMissing = value === undefined || value === null || value === "";
  if (!isMissing && !(isRecord(value) && String(value) === "[object Object]")) {
    return encodeURIComponent(String(value));
  }
  const problem = isMissing ? "is required" : "must be given by itself, and not in an object";
  throw new HazinaError(`${name} ${problem}`, 422, "VALIDATION_FAILED", { [name]: problem });
}

function buildUrl(base: string, path: string, { params, query }: Parts): string {
  const filled = path.replace(
    /\{(\w+)\}/g,
    (_, name) => pathPart(name, isRecord(params) ? params[name] : null),
  );
  const search = Object.entries(isRecord(query) ? query : {})
    .filter(([, value]) => value !== undefined && value !== null)
    .map(([name, value]) => `${name}=${encodeURIComponent(String(value))}`)
    .join("&");
  return base + filled + (search && `?${search}`);
}

export class Transport {
  private refreshing?: Promise<string | undefined>;

  constructor(private readonly supabase: Supabase, private readonly settings: Settings) {}

  /** Gives the reply's data. It refreshes the token once, and repeats only what cannot happen twice. */
  async request(method: Method, path: string, parts: Parts = {}): Promise<unknown> {
    const hasKey = isRecord(parts.body) && Boolean(parts.body.idempotencyKey);
    const isRepeatable = method === "get" || hasKey || REPEATABLE.includes(path);
    let token = (await this.supabase.auth.getSession()).data.session?.access_token;
    let mayRefresh = token !== undefined;

    for (let retries = 0;;) {
      try {
        return await this.attempt(method, buildUrl(this.settings.url, path, parts), token, parts);
      } catch (error) {
        if (!(error instanceof HazinaError)) throw error;
        if (error.status === 401 && mayRefresh) {
          mayRefresh = false;
          token = await this.refresh();
          if (token) continue;
        }
        const seconds = error.retryAfterSeconds ?? 2 ** retries / 2;
        const mayRetry = error.status === 429 || (error.isUncertain && isRepeatable);
        if (!mayRetry || seconds > LONGEST_WAIT_SECONDS || retries++ >= this.settings.retries) throw error;
        await this.settings.wait(seconds * 1000, parts.signal);
      }
    }
  }

  /** Requests that meet a 401 together share one refresh. */
  private refresh(): Promise<string | undefined> {
    return this.refreshing ??= this.supabase.auth.refreshSession()
      .then(({ data }) => data.session?.access_token)
      .finally(() => this.refreshing = undefined);
  }

  private async attempt(
    method: Method,
    url: string,
    token: string | undefined,
    { body, signal }: Parts,
  ): Promise<unknown> {
    if (signal?.aborted) throw abortReason(signal);
    const controller = new AbortController();
    const abort = () => controller.abort();
    const timer = setTimeout(abort, this.settings.timeoutMs);
    signal?.addEventListener("abort", abort);
    try {
      const response = await this.settings.fetch(url, {
        method: method.toUpperCase(),
        headers: {
          "Content-Type": "application/json",
          ...token && { Authorization: `Bearer ${token}` },
          ...this.settings.language && { "Accept-Language": this.settings.language },
        },
        body: JSON.stringify(body),
        signal: controller.signal,
      });
      if (!response.ok) throw refusalFrom(response, await response.json().catch(() => undefined));
      return response.headers.has("Content-Disposition")
        ? await response.blob()
        : (await response.json()).data;
    } catch (error) {
      if (signal?.aborted) throw abortReason(signal);
      throw error instanceof HazinaError
        ? error
        : new HazinaError("The server could not be reached.", 0, "NETWORK_ERROR");
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener("abort", abort);
    }
  }
}
