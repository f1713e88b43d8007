import type { Config } from "../config.ts";
import type { Log } from "../log.ts";
import { createCaller } from "../outbound.ts";
import type { Report } from "../report.ts";
import { localTime } from "../time.ts";
import { type Answer, isOurFault, quote, readAnswer } from "./answer.ts";
import { type Fields, signedHeaders } from "./signing.ts";

/** Signed calls to Selcom. They never throw: silence is an answer too. */
export interface Selcom {
  config: Config;
  get(path: string, fields: Fields, timeoutMs?: number): Promise<Answer>;
  post(path: string, fields: Fields): Promise<Answer>;
}

export function createSelcom(
  config: Config,
  log: Log,
  call = createCaller(config.SELCOM_PROXY_URL),
  report?: Report,
): Selcom {
  const credentials = { apiKey: config.SELCOM_API_KEY, apiSecret: config.SELCOM_API_SECRET };

  async function ask(
    method: "GET" | "POST",
    path: string,
    fields: Fields,
    timeoutMs = Infinity,
  ): Promise<Answer> {
    const query = new URLSearchParams(Object.entries(fields).map(([name, value]) => [name, String(value)]));
    const started = performance.now();
    const reply = await call({
      method,
      url: `${config.SELCOM_BASE_URL}/v1${path}${method === "GET" ? `?${query}` : ""}`,
      headers: signedHeaders(credentials, `${localTime()}+03:00`, fields),
      body: method === "POST" ? JSON.stringify(fields) : undefined,
      timeoutMs: Math.min(timeoutMs, config.SELCOM_TIMEOUT_MS),
    });
    const answer = readAnswer(reply);
    log("info", "selcom.call", {
      path,
      subject: fields.order_id ?? fields.transid,
      status: answer.httpStatus,
      resultcode: answer.resultcode,
      error: reply.error,
      ms: Math.round(performance.now() - started),
    });
    if (isOurFault(answer)) {
      const subject = path.replace(/^\/(checkout\/)?|\/$/g, "");
      await report?.("SELCOM_REFUSES_US", subject, `Selcom refuses our call to ${subject}: ${quote(answer)}`);
    }
    return answer;
  }

  return {
    config,
    get: (path, fields, timeoutMs) => ask("GET", path, fields, timeoutMs),
    post: (path, fields) => ask("POST", path, fields),
  };
}

/** An id for a call that moves no money of ours, such as a prompt or a lookup. */
export function throwawayId(): string {
  return `HZX${crypto.randomUUID().replaceAll("-", "").slice(0, 20).toUpperCase()}`;
}
