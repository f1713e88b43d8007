import type { Options, Schemas } from "../types.ts";
import { Subject } from "./subject.ts";

/** The signed-in user's wallet. */
export class Wallet extends Subject {
  /** Gets the wallet, which is made on first use. Its `accountId` is the user's id in Supabase Auth. */
  get(options?: Options): Promise<Schemas["Wallet"]> {
    return this.api.get("/wallet/my-wallet", options);
  }

  balance(options?: Options): Promise<Schemas["Balance"]> {
    return this.api.get("/wallet/balance", options);
  }

  /** Where to send a bank transfer, and the reference that brings it to this wallet. */
  depositInstructions(options?: Options): Promise<Schemas["DepositInstructions"]> {
    return this.api.get("/wallet/deposit-instructions", options);
  }

  /** Stops the wallet from being used, as when a phone is lost. */
  deactivate(walletId: string, reason: string, options?: Options): Promise<null> {
    return this.api.put("/wallet/{walletId}/deactivate", {
      ...options,
      params: { walletId },
      body: { reason },
    });
  }

  /** Lifts the owner's own deactivation. */
  activate(walletId: string, options?: Options): Promise<null> {
    return this.api.put("/wallet/{walletId}/activate", { ...options, params: { walletId } });
  }

  /** Sends the code that closes the wallet for good. */
  startClosing(options?: Options): Promise<Schemas["StartedClosing"]> {
    return this.api.post("/wallet/close", options);
  }

  confirmClosing(
    { otpToken }: { otpToken: string },
    otpCode: string,
    options?: Options,
  ): Promise<Schemas["ClosedWallet"]> {
    return this.api.post("/wallet/close/confirm", { ...options, body: { otpToken, otpCode } });
  }
}
