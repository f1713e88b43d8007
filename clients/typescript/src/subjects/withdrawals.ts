import { HazinaError } from "../errors.ts";
import { type Keyless, withKey } from "../keys.ts";
import type { Input, Options, Query, Schemas, WithAmount } from "../types.ts";
import { poll, type PollOptions } from "../waiting.ts";
import { Listed } from "./subject.ts";

export type NewWithdrawal<Amount> = WithAmount<
  Keyless<Input<"post", "/disbursement/initiate">["body"]>,
  Amount
>;

/** Gives an error after which the withdrawal may still have been confirmed, and throws any other. */
function keepIfInDoubt(error: unknown): HazinaError {
  if (error instanceof HazinaError && (error.isUncertain || error.code === "ALREADY_PROCESSING")) {
    return error;
  }
  throw error;
}

/** Money out, to one of the user's channels. */
export class Withdrawals extends Listed<Query<"/disbursement">, Schemas["Withdrawal"]> {
  /** The fees for an amount. It takes what `start` will be given, or the amount by itself. */
  quote(request: { amount: number | string } | number, options?: Options): Promise<Schemas["Quote"]> {
    const amount = typeof request === "object" ? request.amount : request;
    return this.api.get("/disbursement/quote", { ...options, query: { amount } });
  }

  /** Starts a withdrawal, which gives the fees and sends an OTP. No money moves yet. */
  start<Amount extends number | string>(
    request: NewWithdrawal<Amount>,
    options?: Options,
  ): Promise<Schemas["StartedWithdrawal"]> {
    return this.api.post("/disbursement/initiate", { ...options, body: withKey(request) });
  }

  /**
   * Confirms a withdrawal, and gives its status. If the reply is lost it reads the status first, and sends
   * the code once more only if nothing has happened.
   */
  async confirm(
    { otpToken, disbursementRequestId: id }: { otpToken: string; disbursementRequestId: string },
    otpCode: string,
    { signal }: Options = {},
  ): Promise<Schemas["Withdrawal"]> {
    for (let isRepeat = false;; isRepeat = true) {
      const doubt = await this.api.post("/disbursement/confirm", { signal, body: { otpToken, otpCode } })
        .catch(keepIfInDoubt);
      if (doubt?.retryAfterSeconds) await this.api.waiter(id).pause(doubt.retryAfterSeconds * 1000, signal);
      const withdrawal = await this.get(id, { signal });
      if (withdrawal.status !== "PENDING_OTP") return withdrawal;
      if (isRepeat) throw doubt;
    }
  }

  get(disbursementRequestId: string, options?: Options): Promise<Schemas["Withdrawal"]> {
    return this.api.get("/disbursement/status/{disbursementRequestId}", {
      ...options,
      params: { disbursementRequestId },
    });
  }

  /** One page, newest first. */
  list(query?: Query<"/disbursement">, options?: Options): Promise<Schemas["WithdrawalPage"]> {
    return this.api.get("/disbursement", { ...options, query });
  }

  /** Polls until the withdrawal is COMPLETED, REFUNDED, FAILED or in MANUAL_REVIEW. */
  wait(
    { disbursementRequestId: id }: { disbursementRequestId: string },
    options: PollOptions<Schemas["Withdrawal"]> = {},
  ): Promise<Schemas["Withdrawal"]> {
    const pace = { finalStatuses: ["COMPLETED", "REFUNDED", "FAILED", "MANUAL_REVIEW"], eagerForMs: 60_000 };
    return poll(() => this.get(id, { signal: options.signal }), pace, this.api.waiter(id), options);
  }
}
