/**
 * A typed client for Hazina. It uses only web standards, so it runs in React Native, browsers, Node and
 * Deno.
 */
import { HazinaError } from "./errors.ts";
import { Hints } from "./live.ts";
import { type Parts, type Settings, Transport } from "./transport.ts";
import type { Call, Input, Method, Options, Schemas, Supabase } from "./types.ts";
import { poll, type PollOptions, type Wait, wait, type Watch } from "./waiting.ts";

export { HazinaError };
export type { Input, Output, Schemas } from "./types.ts";
export type { PollOptions, Settings };

/** A body whose idempotency key may be left for the client to make. */
type Keyless<Body> = Omit<Body, "idempotencyKey"> & { idempotencyKey?: string };

/** Keys need only differ within one user, so this does without `crypto`, which React Native lacks. */
export function newIdempotencyKey(): string {
  return [Date.now(), Math.random(), Math.random()].map((part) => part.toString(36).replace("0.", "")).join(
    "-",
  );
}

export class Hazina {
  /**
   * Any route under /api/v1, by its path in the reference. Each gives the reply's `data`, or throws a
   * HazinaError.
   */
  readonly get = this.caller("get");
  readonly post = this.caller("post");
  readonly put = this.caller("put");
  readonly patch = this.caller("patch");
  readonly delete = this.caller("delete");

  private readonly settings: Settings;
  private readonly transport: Transport;
  private readonly hints: Hints;

  constructor(supabase: Supabase, settings: Partial<Settings> = {}) {
    this.settings = {
      url: `${String(Reflect.get(supabase, "supabaseUrl")).replace(/\/$/, "")}/functions/v1/api/v1`,
      timeoutMs: 60_000,
      retries: 4,
      live: true,
      fetch: (...request) => fetch(...request),
      wait,
      ...settings,
    };
    this.transport = new Transport(supabase, this.settings);
    this.hints = new Hints(supabase);
  }

  /** Starts a top-up. However often it has to be sent, the customer is prompted once. */
  topUp(
    request: Keyless<Input<"post", "/collection/initiate">["body"]>,
    options: Options = {},
  ): Promise<Schemas["StartedTopUp"]> {
    const body = { ...request, idempotencyKey: request.idempotencyKey ?? newIdempotencyKey() };
    return this.post("/collection/initiate", { ...options, body });
  }

  /** Polls until the top-up is COMPLETED, FAILED or EXPIRED. */
  waitForTopUp(
    { collectionRequestId }: { collectionRequestId: string },
    options: PollOptions<Schemas["TopUp"]> = {},
  ): Promise<Schemas["TopUp"]> {
    const input = { params: { collectionRequestId }, signal: options.signal };
    const pace = { finalStatuses: ["COMPLETED", "FAILED", "EXPIRED"], eagerForMs: 120_000 };
    return poll(
      () => this.get("/collection/status/{collectionRequestId}", input),
      pace,
      this.waiter(collectionRequestId),
      options,
    );
  }

  /** Starts a withdrawal, which gives the fees and sends an OTP. No money moves yet. */
  withdraw(
    request: Keyless<Input<"post", "/disbursement/initiate">["body"]>,
    options: Options = {},
  ): Promise<Schemas["StartedWithdrawal"]> {
    const body = { ...request, idempotencyKey: request.idempotencyKey ?? newIdempotencyKey() };
    return this.post("/disbursement/initiate", { ...options, body });
  }

  /**
   * Confirms a withdrawal, and gives its status. If the reply is lost it reads the status first, and sends
   * the code once more only if nothing has happened.
   */
  async confirmWithdrawal(
    { otpToken, disbursementRequestId }: { otpToken: string; disbursementRequestId: string },
    otpCode: string,
    options: Options = {},
  ): Promise<Schemas["Withdrawal"]> {
    for (let isRepeat = false;; isRepeat = true) {
      const lost = await this.post("/disbursement/confirm", { ...options, body: { otpToken, otpCode } })
        .catch((error) => {
          if (error instanceof HazinaError && (error.isUncertain || error.code === "ALREADY_PROCESSING")) {
            return error;
          }
          throw error;
        });
      if (lost?.retryAfterSeconds) await this.settings.wait(lost.retryAfterSeconds * 1000, options.signal);
      const withdrawal = await this.readWithdrawal(disbursementRequestId, options);
      if (withdrawal.status !== "PENDING_OTP") return withdrawal;
      if (isRepeat) throw lost;
    }
  }

  /** Polls until the withdrawal is COMPLETED, REFUNDED, FAILED or in MANUAL_REVIEW. */
  waitForWithdrawal(
    { disbursementRequestId }: { disbursementRequestId: string },
    options: PollOptions<Schemas["Withdrawal"]> = {},
  ): Promise<Schemas["Withdrawal"]> {
    const pace = { finalStatuses: ["COMPLETED", "REFUNDED", "FAILED", "MANUAL_REVIEW"], eagerForMs: 60_000 };
    return poll(
      () => this.readWithdrawal(disbursementRequestId, options),
      pace,
      this.waiter(disbursementRequestId),
      options,
    );
  }

  private waiter(id: string): { pause: Wait; watch?: Watch } {
    return {
      pause: this.settings.wait,
      watch: this.settings.live ? (onHint) => this.hints.watch(id, onHint) : undefined,
    };
  }

  private readWithdrawal(disbursementRequestId: string, { signal }: Options): Promise<Schemas["Withdrawal"]> {
    return this.get("/disbursement/status/{disbursementRequestId}", {
      params: { disbursementRequestId },
      signal,
    });
  }

  /** The server checks every reply against the schema that these types are generated from. */
  private caller<M extends Method>(method: M): Call<M> {
    return ((path: string, parts?: Parts) => this.transport.request(method, path, parts)) as Call<M>;
  }
}

export function createHazina(supabase: Supabase, settings?: Partial<Settings>): Hazina {
  return new Hazina(supabase, settings);
}
