/** A refusal from the API or, with status 0 and the code NETWORK_ERROR, no reply at all. */
export class HazinaError extends Error {
  override name = "HazinaError";

  constructor(
    message: string,
    readonly status: number,
    /** Stable, such as INSUFFICIENT_BALANCE. The message is for people. */
    readonly code: string,
    /** For a 422, what is wrong with each field. */
    readonly fields: Record<string, string> = {},
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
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
  const { message, code, data }: Record<string, unknown> = isRecord(envelope) ? envelope : {};
  return new HazinaError(
    typeof message === "string" ? message : `The server answered with HTTP ${response.status}.`,
    response.status,
    typeof code === "string" ? code : `HTTP_${response.status}`,
    isRecord(data)
      ? Object.fromEntries(Object.entries(data).map(([field, problem]) => [field, String(problem)]))
      : {},
    Number(response.headers.get("Retry-After")) || undefined,
  );
}
