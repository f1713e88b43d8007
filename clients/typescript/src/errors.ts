import type { RefusalCode } from "../api.d.ts";

/** The API's codes and the client's own. `HTTP_502` and the like come from something in between. */
export type ErrorCode = RefusalCode | "NETWORK_ERROR" | "SIGNATURE_INVALID" | `HTTP_${number}`;

/** A refusal from the API or, with status 0 and the code NETWORK_ERROR, no reply at all. */
export class HazinaError extends Error {
  override name = "HazinaError";
  /** Stable, unlike the message. A newer server may give one that is not listed, so keep a default case. */
  readonly code: ErrorCode;
  /** Fit to show, in the client's `language`. If the API gave no reply, it is the English `message`. */
  readonly userMessage: string;
  /** What the server's log calls this request, if it answered. */
  readonly requestId?: string;

  constructor(
    message: string,
    readonly status: number,
    code: string,
    /** For a 422, what is wrong with each field. */
    readonly fields: Record<string, string> = {},
    readonly retryAfterSeconds?: number,
    { userMessage = message, requestId }: { userMessage?: string; requestId?: string } = {},
  ) {
    super(message);
    // Not checked against the list, since an unknown code is still worth more to the app than none.
    this.code = code as ErrorCode;
    this.userMessage = userMessage;
    this.requestId = requestId;
  }

  /** The request may or may not have been carried out. */
  get isUncertain(): boolean {
    return this.status === 0 || this.status > 500;
  }
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

/** A reply from something in between, such as a proxy, has no envelope. */
export function refusalFrom(response: Response, envelope: unknown): HazinaError {
  const { message, code, data, userMessage }: Record<string, unknown> = isRecord(envelope) ? envelope : {};
  return new HazinaError(
    typeof message === "string" ? message : `The server answered with HTTP ${response.status}.`,
    response.status,
    typeof code === "string" ? code : `HTTP_${response.status}`,
    isRecord(data)
      ? Object.fromEntries(Object.entries(data).map(([field, problem]) => [field, String(problem)]))
      : {},
    Number(response.headers.get("Retry-After")) || undefined,
    {
      userMessage: typeof userMessage === "string" ? userMessage : undefined,
      requestId: response.headers.get("X-Request-Id") ?? undefined,
    },
  );
}
