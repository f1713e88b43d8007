import { App, LIVE_ENV, walletOf } from "../support/app.ts";
import { atOnce, ok } from "../support/assert.ts";
import { move } from "../support/treasury.ts";
import { newPhone } from "../support/user.ts";
import { Fleet } from "./fleet.ts";
import { Gateway } from "./gateway.ts";
import { Listeners } from "./listeners.ts";
import { startPgBouncer } from "./pgbouncer.ts";
import { Purse } from "./purse.ts";
import { Random } from "./random.ts";

/** Days pass in seconds, so that every timer fires many times in a run. */
const SETTINGS = {
  payoutPollSeconds: 1,
  payoutMaxPolls: 5,
  collectionPollSeconds: 1,
  collectionExpirySeconds: 3,
  shipDeadlineSeconds: 2,
  autoReleaseSeconds: 2,
  channelCoolingSeconds: 1,
  dailyWithdrawalLimit: 1e12,
  dailySpendLimit: 1e12,
  otpFailuresPerDay: 1e6,
};

/** Enough to cover all that is credited by hand. */
export const CAPITAL = 1e10;

/** A live service, its gateway and its users. */
export class World {
  operations = 0;
  /** By `phone:amount`, which no two top-ups share. */
  paidOrders = new Map();
  reviewed = new Set();
  expectedFindings = new Set();
  #resources = new AsyncDisposableStack();

  async start({ seed, users, pooled }) {
    const use = (resource) => this.#resources.use(resource);
    this.gateway = use(await new Gateway(seed).start());
    const env = { ...LIVE_ENV, SELCOM_BASE_URL: this.gateway.url, SMS_BASE_URL: this.gateway.url };
    this.app = use(await new App().start({ sandbox: false, env }));
    this.app.onReply = undefined;
    await this.app.settings(SETTINGS);

    this.admin = await this.app.admin();
    ok(await move(this.admin, "CAPITAL", CAPITAL));
    this.actors = await atOnce(users, (index) => this.#makeActor(new Random(`${seed}/actor ${index}`)));
    this.gateway.onPaid = (order) => {
      order.credit = this.actors.find(({ phone }) => phone === order.phone).purse.expect(order.paid * 100);
      this.paidOrders.set(`${order.phone}:${order.amount}`, order);
    };

    const { stack } = this.app;
    const DATABASE_URL = pooled ? use(await startPgBouncer(stack)).url : undefined;
    const impatient = { SELCOM_TIMEOUT_MS: "400", SMS_TIMEOUT_MS: "400", DATABASE_POOL_SIZE: "6" };
    this.fleet = await use(
      new Fleet(stack, { ...stack.env, ...impatient, DATABASE_URL }, new Random(`${seed}/fleet`)),
    ).start();
    this.listeners = use(await new Listeners().start(this, new Random(`${seed}/receiver`)));
  }

  [Symbol.asyncDispose]() {
    return this.#resources.disposeAsync();
  }

  call(...request) {
    this.operations++;
    return this.fleet.call(...request);
  }

  /** A user who is also a verified merchant, with a channel of each product. */
  async #makeActor(random) {
    const [phone, payee, ...destinations] = Array.from({ length: 5 }, newPhone);
    const actor = await this.app.user({ phone, app_metadata: { merchant: { name: "Shop" } } });
    await this.app.sql`select merchants.enter(${actor.id})`;
    ok(await this.admin.put(`/admin/merchants/${actor.id}`, { status: "verified" }));

    actor.code = () => /\d{6}/.exec(this.gateway.inbox.get(phone))[0];
    const channels = [];
    for (const [index, channelType] of ["MPESA", "SELCOM_PESA", "BANK"].entries()) {
      const destination = destinations[index];
      channels.push({
        destination,
        ...await actor.addChannel({ channelType, destination, bankCode: "NMB" }),
      });
    }
    await this.app.sql`update channels.channels set activates_at = now() where user_id = ${actor.id}`;

    // An amount is never used twice, so the gateway's record can be matched to a request without our ids.
    let amounts = 0;
    const newAmount = (scale) => scale * (2000 + amounts++);
    return Object.assign(actor, {
      random,
      payee,
      channels,
      newAmount,
      walletId: (await walletOf(actor)).walletId,
      purse: new Purse(),
      open: [],
      dormant: [],
    });
  }
}
