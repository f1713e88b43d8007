import { App, BANK_ENV, LIVE_ENV } from "../support/app.ts";
import { atOnce, eventually, ok } from "../support/assert.ts";
import { move } from "../support/treasury.ts";
import { newPhone } from "../support/user.ts";
import { Bank } from "./bank.ts";
import { Fleet } from "./fleet.ts";
import { Gateway } from "./gateway.ts";
import { Listeners } from "./listeners.ts";
import { startPgBouncer } from "./pgbouncer.ts";
import { Purse } from "./purse.ts";
import { Random } from "./random.ts";
import { TRANSFER_FEE } from "./wallet-flows.ts";

/** Days pass in seconds, so that every timer fires many times in a run. */
const SETTINGS = {
  payoutPollSeconds: 1,
  payoutMaxPolls: 5,
  collectionPollSeconds: 1,
  collectionExpirySeconds: 3,
  shipDeadlineSeconds: 2,
  autoReleaseSeconds: 2,
  installmentGraceSeconds: 1,
  channelCoolingSeconds: 1,
  dailyWithdrawalLimit: 1e12,
  dailySpendLimit: 1e12,
  otpFailuresPerDay: 1e6,
  bulkPayoutsPerMinute: 1e6,
  transfersEnabled: true,
  transferFee: TRANSFER_FEE,
};

/** Enough to cover all that is credited by hand. */
export const CAPITAL = 1e10;

/** Longer than any run, so that no token has to be renewed. */
const TOKEN_SECONDS = 7 * 86_400;

const NO_RELEASE = { balances: {}, actors: [], orders: [], findings: [], lastPhone: "" };

/** A live service, its gateway, its bank and its users. */
export class World {
  operations = 0;
  /** How often each outcome came about, by its name in the report. */
  counts = {};
  /** Whose `purse` a payment from each number is for. They may have an `onPaid` too. */
  payers = new Map();
  /** By `phone:amount`, which no two top-ups share. */
  paidOrders = new Map();
  reviewed = new Set();
  bank = new Bank();
  unclaimedCents = 0;
  /** As "type id". The listeners work out the changes of status for themselves. */
  expectedEvents = [];
  #resources = new AsyncDisposableStack();

  /** `release` is what release.ts gives. Without `listens`, no webhook is sent. */
  async start({ seed, users, pooled, release = NO_RELEASE, listens = true }) {
    const use = (resource) => this.#resources.use(resource);
    this.opening = release;
    this.expectedFindings = new Set(release.findings);
    // Skips the phone numbers that the release's users already have.
    while (release.lastPhone && newPhone() < release.lastPhone);

    this.gateway = use(await new Gateway(seed).start());
    // Reconciling asks about the release's orders too.
    this.gateway.orders = new Map(release.orders);
    this.gateway.onPaid = (order) => {
      const { purse, onPaid } = this.payers.get(order.phone);
      order.credit = purse.expect(order.paid * 100);
      this.paidOrders.set(`${order.phone}:${order.amount}`, order);
      onPaid?.();
    };

    const env = {
      ...LIVE_ENV,
      ...BANK_ENV,
      SELCOM_BASE_URL: this.gateway.url,
      SMS_BASE_URL: this.gateway.url,
    };
    this.app = use(await new App().start({ sandbox: false, env, dataDir: release.dataDir }));
    this.app.onReply = undefined;
    await this.app.settings(SETTINGS);

    this.admin = await this.#staySignedIn(await this.app.admin());
    ok(await move(this.admin, "CAPITAL", CAPITAL));
    const merchants = await atOnce(users, (index) => release.actors[index] ?? this.#makeMerchant());

    const { stack } = this.app;
    const DATABASE_URL = pooled ? use(await startPgBouncer(stack)).url : undefined;
    const impatient = { SELCOM_TIMEOUT_MS: "400", SMS_TIMEOUT_MS: "400", DATABASE_POOL_SIZE: "6" };
    this.fleet = await use(
      new Fleet(stack, { ...stack.env, ...impatient, DATABASE_URL }, new Random(`${seed}/fleet`)),
    ).start();
    this.actors = await atOnce(
      users,
      (index) => this.#makeActor(merchants[index], index, new Random(`${seed}/actor ${index}`)),
    );
    if (listens) this.listeners = use(await new Listeners().start(this, new Random(`${seed}/receiver`)));
  }

  [Symbol.asyncDispose]() {
    return this.#resources.disposeAsync();
  }

  call(...request) {
    this.operations++;
    return this.fleet.call(...request);
  }

  count(outcome, times = 1) {
    this.counts[outcome] = (this.counts[outcome] ?? 0) + times;
  }

  expectEvent(type, id) {
    this.expectedEvents.push(`${type} ${id}`);
  }

  /** An actor who is none of these, if there is one. The choice is drawn from the first one's `random`. */
  someoneBut(...excluded) {
    const others = this.actors.filter((actor) => !excluded.includes(actor));
    return excluded[0].random.pick(others);
  }

  /** A user who joins during the run. Auth fails while Postgres is down, and is then tried with a new phone and email. */
  async makeGuest(random) {
    const user = await eventually(() => this.app.user().catch(() => {}), 120_000);
    return await this.#openWallet(await this.#staySignedIn(user), random, new Purse());
  }

  #staySignedIn(user) {
    return this.app.forge(user, { exp: Math.floor(Date.now() / 1000) + TOKEN_SECONDS });
  }

  async #openWallet(user, random, purse) {
    const { walletId } = ok(await this.fleet.call(user, "GET", "/wallet/my-wallet"));
    const { reference } = ok(await this.fleet.call(user, "GET", "/wallet/deposit-instructions"));
    this.payers.set(user.phone, { purse });
    return Object.assign(user, { walletId, reference, random, purse });
  }

  /** A user who is also a verified merchant, with a channel for mobile money, Selcom Pesa and a bank. */
  async #makeMerchant() {
    const [phone, payee, ...destinations] = Array.from({ length: 5 }, newPhone);
    const user = await this.app.user({ phone, app_metadata: { merchant: { name: "Shop" } } });
    await this.app.sql`select merchants.enter(${user.id})`;
    ok(await this.admin.put(`/admin/merchants/${user.id}`, { status: "verified" }));

    user.code = () => this.gateway.codeFor(phone);
    const channels = [];
    for (const [index, channelType] of ["MPESA", "SELCOM_PESA", "BANK"].entries()) {
      const destination = destinations[index];
      channels.push({ destination, ...await user.addChannel({ channelType, destination, bankCode: "NMB" }) });
    }
    await this.app.sql`update channels.channels set activates_at = now() where user_id = ${user.id}`;
    return Object.assign(user, { payee, channels, nextAmount: 2000 });
  }

  /** `merchant` is a new one, or one of the release's, who has to sign in again. */
  async #makeActor(merchant, index, random) {
    const user = await this.#staySignedIn(merchant.token ? merchant : await this.app.signInAgain(merchant));
    const { payee, channels } = merchant;
    let { nextAmount } = merchant;
    let numbers = 0;
    return Object.assign(await this.#openWallet(user, random, new Purse(merchant.opening)), {
      payee,
      channels,
      // An amount is never used twice, so the gateway's record can be matched to a request without our ids.
      newAmount: (scale) => scale * nextAmount++,
      newPayingNumber: () => String(255_760_000_000 + index + this.actors.length * numbers++),
      open: [],
      dormant: [],
    });
  }
}
