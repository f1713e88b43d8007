import { type Keyless, withKey } from "../keys.ts";
import type { Options, Schemas } from "../types.ts";
import { Subject } from "./subject.ts";

/** Money to another user's wallet. */
export class Transfers extends Subject {
  /** Names the recipient and sends an OTP. No money moves yet. */
  start(
    request: Keyless<Schemas["StartTransferRequest"]>,
    options?: Options,
  ): Promise<Schemas["StartedTransfer"]> {
    return this.api.post("/transfers/initiate", { ...options, body: withKey(request) });
  }

  /** Moves the money. If it throws with `isUncertain`, `get` says whether it did. */
  confirm(
    { otpToken }: { otpToken: string },
    otpCode: string,
    options?: Options,
  ): Promise<Schemas["Transfer"]> {
    return this.api.post("/transfers/confirm", { ...options, body: { otpToken, otpCode } });
  }

  get(transferId: string, options?: Options): Promise<Schemas["Transfer"]> {
    return this.api.get("/transfers/{transferId}", { ...options, params: { transferId } });
  }
}
