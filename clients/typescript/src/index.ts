/**
 * A typed client for Hazina. It uses only web standards, so it runs in React Native, browsers, Node and
 * Deno.
 */
import { Hints } from "./live.ts";
import { Channels } from "./subjects/channels.ts";
import { Checkouts } from "./subjects/checkouts.ts";
import { History } from "./subjects/history.ts";
import { Orders } from "./subjects/orders.ts";
import { PaymentMethods } from "./subjects/payment-methods.ts";
import type { Api } from "./subjects/subject.ts";
import { type NewTopUp, TopUps } from "./subjects/top-ups.ts";
import { Transfers } from "./subjects/transfers.ts";
import { Wallet } from "./subjects/wallet.ts";
import { type NewWithdrawal, Withdrawals } from "./subjects/withdrawals.ts";
import { type Parts, type Settings, Transport } from "./transport.ts";
import type { Call, Method, Options, Schemas, Supabase } from "./types.ts";
import { type PollOptions, wait } from "./waiting.ts";

export { type ErrorCode, HazinaError } from "./errors.ts";
export { newIdempotencyKey } from "./keys.ts";
export { type Page, paginate } from "./pages.ts";
export type { ChannelPrompts } from "./subjects/channels.ts";
export type { Input, Network, Output, Schemas } from "./types.ts";
export { verifyWebhook, type WebhookEvent } from "./webhooks.ts";
export type { PollOptions, Settings };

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

  readonly wallet: Wallet;
  readonly history: History;
  readonly topUps: TopUps;
  readonly withdrawals: Withdrawals;
  readonly channels: Channels;
  readonly transfers: Transfers;
  readonly checkouts: Checkouts;
  readonly orders: Orders;
  readonly paymentMethods: PaymentMethods;

  private readonly settings: Settings;
  private readonly transport: Transport;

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

    const hints = new Hints(supabase);
    const { get, post, put, patch, delete: remove, settings: { live, wait: pause } } = this;
    const api: Api = {
      get,
      post,
      put,
      patch,
      delete: remove,
      waiter: (id) => ({ pause, watch: live ? (onHint) => hints.watch(id, onHint) : undefined }),
    };
    this.wallet = new Wallet(api);
    this.history = new History(api);
    this.topUps = new TopUps(api);
    this.withdrawals = new Withdrawals(api);
    this.channels = new Channels(api);
    this.transfers = new Transfers(api);
    this.checkouts = new Checkouts(api);
    this.orders = new Orders(api);
    this.paymentMethods = new PaymentMethods(api);
  }

  /** Short for `topUps.start`. */
  topUp<Amount extends number | string>(
    request: NewTopUp<Amount>,
    options?: Options,
  ): Promise<Schemas["StartedTopUp"]> {
    return this.topUps.start(request, options);
  }

  /** Short for `topUps.wait`. */
  waitForTopUp(
    topUp: { collectionRequestId: string },
    options?: PollOptions<Schemas["TopUp"]>,
  ): Promise<Schemas["TopUp"]> {
    return this.topUps.wait(topUp, options);
  }

  /** Short for `withdrawals.start`. */
  withdraw<Amount extends number | string>(
    request: NewWithdrawal<Amount>,
    options?: Options,
  ): Promise<Schemas["StartedWithdrawal"]> {
    return this.withdrawals.start(request, options);
  }

  /** Short for `withdrawals.confirm`. */
  confirmWithdrawal(
    started: { otpToken: string; disbursementRequestId: string },
    otpCode: string,
    options?: Options,
  ): Promise<Schemas["Withdrawal"]> {
    return this.withdrawals.confirm(started, otpCode, options);
  }

  /** Short for `withdrawals.wait`. */
  waitForWithdrawal(
    withdrawal: { disbursementRequestId: string },
    options?: PollOptions<Schemas["Withdrawal"]>,
  ): Promise<Schemas["Withdrawal"]> {
    return this.withdrawals.wait(withdrawal, options);
  }

  /** The cast is safe because the server checks every reply against the schema that these types come from. */
  private caller<M extends Method>(method: M): Call<M> {
    return ((path: string, parts?: Parts) => this.transport.request(method, path, parts)) as Call<M>;
  }
}

export function createHazina(supabase: Supabase, settings?: Partial<Settings>): Hazina {
  return new Hazina(supabase, settings);
}
