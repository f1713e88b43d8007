import { HazinaError } from "../errors.ts";
import type { Page } from "../pages.ts";
import type { Options, Schemas } from "../types.ts";
import { ListedAtOnce } from "./subject.ts";

/** The server counts only six-digit guesses, so without this an `askCode` that never gives one would loop. */
const MOST_TRIES = 10;

type Answer<Value> = Value | Promise<Value>;

/** The two questions that adding a channel puts to the user. */
export interface ChannelPrompts extends Options {
  /** Show `accountHolderName`, and give whether the user agrees that it is the right person. */
  confirmName(lookup: Schemas["AccountLookup"]): Answer<boolean>;
  /** Give the code from the SMS, or nothing to back out. After a wrong code it is asked again, with the refusal. */
  askCode(mistake?: HazinaError): Answer<string | null | undefined>;
}

function isWrongCode(error: unknown): error is HazinaError {
  return error instanceof HazinaError && (error.code === "OTP_INVALID" || "otpCode" in error.fields);
}

/** The saved accounts that the user can withdraw to. */
export class Channels extends ListedAtOnce<Schemas["Channel"]> {
  /** One page, which has them all. */
  async list(options?: Options): Promise<Page<Schemas["Channel"]>> {
    return { content: await this.api.get("/disbursement/channels", options), nextCursor: null };
  }

  /** The banks that can be paid. */
  banks(options?: Options): Promise<Schemas["Bank"][]> {
    return this.api.get("/disbursement/banks", options);
  }

  /**
   * The whole of adding a channel: it looks up the account, has the user agree to the holder's name, sends
   * an OTP and confirms it. Gives undefined if the user backs out.
   */
  async add(
    account: Schemas["LookUpAccountRequest"],
    { confirmName, askCode, signal }: ChannelPrompts,
  ): Promise<Schemas["Channel"] | undefined> {
    const lookup = await this.lookUp(account, { signal });
    if (!await confirmName(lookup)) return undefined;
    const sent = await this.startAdding({ ...account, confirmationToken: lookup.confirmationToken }, {
      signal,
    });

    let mistake: HazinaError | undefined;
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const code = await askCode(mistake);
      if (code === undefined || code === null) return undefined;
      try {
        return await this.confirmAdding(sent, code, { signal });
      } catch (error) {
        if (!isWrongCode(error)) throw error;
        mistake = error;
      }
    }
    throw mistake;
  }

  /** The first step of `add`, for an app that takes the steps itself. */
  lookUp(account: Schemas["LookUpAccountRequest"], options?: Options): Promise<Schemas["AccountLookup"]> {
    return this.api.post("/disbursement/channels/lookup", { ...options, body: account });
  }

  /** The second step, which sends an OTP. */
  startAdding(
    account: Schemas["LookUpAccountRequest"] & { confirmationToken: string },
    options?: Options,
  ): Promise<Schemas["SentOtp"]> {
    return this.api.post("/disbursement/channels/add", { ...options, body: account });
  }

  /** The last step. */
  confirmAdding(
    { otpToken }: { otpToken: string },
    otpCode: string,
    options?: Options,
  ): Promise<Schemas["Channel"]> {
    return this.api.post("/disbursement/channels/add/confirm", { ...options, body: { otpToken, otpCode } });
  }

  /** Sends the code that deletes the channel. */
  startDeleting(channelId: string, options?: Options): Promise<Schemas["SentOtp"]> {
    return this.api.delete("/disbursement/channels/{channelId}", { ...options, params: { channelId } });
  }

  confirmDeleting(
    channelId: string,
    { otpToken }: { otpToken: string },
    otpCode: string,
    options?: Options,
  ): Promise<null> {
    return this.api.delete("/disbursement/channels/{channelId}/confirm", {
      ...options,
      params: { channelId },
      body: { otpToken, otpCode },
    });
  }
}
