import { type Access, type Approving, type Arguments, type Outcome, resultOf } from "../database.ts";
import { Refusal } from "../refusal.ts";
import type { Services } from "../services.ts";
import type { Claims } from "../tokens.ts";
import type { Endpoint, RateGroup } from "./endpoint.ts";

export function bearerToken(headers: Headers): string {
  const authorization = headers.get("authorization") ?? "";
  if (/^(bearer)?\s*$/i.test(authorization)) throw new Refusal("TOKEN_REQUIRED");
  const token = /^bearer\s+(\S+)$/i.exec(authorization)?.[1];
  if (!token) throw new Refusal("TOKEN_INVALID");
  return token;
}

/** A signed-in user's line to the database, for one request. */
export class Caller {
  rate: Outcome["rate"] = null;
  #counted = false;

  constructor(
    private readonly services: Services,
    readonly claims: Claims,
    private readonly route: Endpoint & { access: Access },
    private readonly headers: Headers,
  ) {}

  async call(procedure?: string, args?: Arguments, approval?: Approving): Promise<unknown> {
    const rateGroup = this.#counted ? undefined : this.#rateGroup();
    this.#counted = true;
    const claims = approval ? { ...this.claims, approval } : this.claims;
    const { access, forBackend } = this.route;
    const caller = { claims, access: forBackend ? `${access}-or-backend` as const : access, rateGroup };
    const outcome = await this.services.send({ procedure, args, caller });
    this.rate ??= outcome.rate;
    return resultOf(outcome);
  }

  /** A request that the edge answers by itself still counts, and still needs the right to its route. */
  async ensureCounted(): Promise<void> {
    const { guard, access, method } = this.route;
    const changesAsStaff = access === "staff" && method !== "GET";
    if (!this.#counted) await this.call(changesAsStaff ? "identity.require_super_admin" : guard);
  }

  #rateGroup(): RateGroup {
    if (this.claims.app_metadata?.roles?.includes("PLATFORM_BACKEND")) return "merchant";
    // One page of the console is several reads, which must not use up what a script or a decision needs.
    const isConsole = this.headers.get("x-client-info") === "hazina-console";
    if (isConsole && this.route.method === "GET" && this.route.access === "staff") return "console";
    const { access, rateGroup = access === "staff" ? "admin" : "general", staffRateGroup = rateGroup } =
      this.route;
    return this.claims.app_metadata?.roles?.length ? staffRateGroup : rateGroup;
  }

  rateHeaders(): Record<string, string> {
    if (!this.rate) return {};
    const { limit, remaining, resetsAt } = this.rate;
    return {
      "X-RateLimit-Limit": String(limit),
      "X-RateLimit-Remaining": String(Math.max(remaining, 0)),
      "X-RateLimit-Reset": String(resetsAt),
      ...remaining < 0 && { "Retry-After": String(Math.max(Math.ceil(resetsAt - Date.now() / 1000), 1)) },
    };
  }
}
