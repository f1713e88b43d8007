/** A reader of the feed and a receiver of webhooks, which must each end up knowing all that happened and no more. */
import { assert, eventually, ok, sleep } from "../support/assert.ts";
import { receive } from "../support/events.ts";

/**
 * The events that changes of status should have caused, as "type id". They come from the audit steps, not the feed.
 * A group's seat was placed unless it was refunded before the last seat was paid. The postings' ids say which came
 * first, because a row's time is when its transaction began, which may be before it got its lock.
 */
const statusChanges = (sql, since) =>
  sql`
    with requests (id, prefix) as (
      select id, 'topup' from collection.requests
      union all select id, 'payout' from disbursement.payouts
      union all select id, 'order' from orders.orders)
    select prefix || '.' || lower(replace(what, 'MANUAL_REVIEW', 'needs_review')) || ' ' || subject_id
    from audit.steps join requests on requests.id = subject_id
    where kind = 'STATUS' and created_at >= ${since}
      and what not in ('QUEUED', 'AWAITING_CUSTOMER_ACTION', 'PROCESSING', 'AWAITING_CONFIRMATION')
      and (prefix, what) not in (('payout', 'FAILED'), ('order', 'PLACED'))
    union all
    select 'order.placed ' || id from orders.orders o
    where created_at >= ${since} and (select unpaid from orders.escrows where id = o.id) = 0
      and case when is_group then (select status from orders.checkouts where id = checkout_id) = 'PAID' else true end
      and not exists (
        select from ledger.postings where o.is_group and (cause, subject_id) = ('escrow-settled', o.id) and id < (
          select max(p.id) from orders.orders seat join ledger.postings p on (p.cause, p.subject_id) = ('escrow-held', seat.id)
          where seat.checkout_id = o.checkout_id))`.values();

/** The field that names an event's subject, by the first word of its type. */
const SUBJECTS = {
  topup: "collectionRequestId",
  payout: "disbursementRequestId",
  order: "orderId",
  deposit: "depositId",
  transfer: "transferId",
  batch: "batchId",
  wallet: "walletId",
  unclaimed: "unclaimedId",
};

const named = ({ type, data }) => `${type} ${data[SUBJECTS[type.split(".")[0]]]}`;

export class Listeners {
  #fed = [];
  #next = "";
  #accepted = new Map();

  async start(world, random) {
    this.world = world;
    [{ now: this.since }] = await world.app.sql`select now()`;
    this.hook = await receive(world.admin, {
      answer: async ({ body }) => {
        if (world.gateway.misbehaves && random.chance(3)) await sleep(1000);
        if (world.gateway.misbehaves && random.chance(30)) return new Response("", { status: 500 });
        const event = JSON.parse(body);
        this.#accepted.set(event.id, event);
      },
    });
    return this;
  }

  /** Reads one page of the feed, and says whether it had anything. */
  async read() {
    const { admin, fleet } = this.world;
    const { events, next } = ok(await fleet.call(admin, "GET", `/admin/events?after=${this.#next}&size=500`));
    this.#fed.push(...events);
    this.#next = next;
    return events.length > 0;
  }

  async audit() {
    const { app, expectedEvents } = this.world;
    await eventually(async () => {
      await app.stack.net.settle();
      const { count } = await app
        .sql`update webhooks.deliveries set next_attempt_at = now() where status = 'PENDING'`;
      await app.runJob("send-webhooks");
      return count === 0;
    }, 600_000);
    while (await this.read());

    const byId = (a, b) => a.id.localeCompare(b.id);
    assert.deepEqual([...this.#accepted.values()].sort(byId), this.#fed.toSorted(byId));
    const ofRequests = this.#fed.filter(({ type }) => type !== "finding.opened");
    const expected = [...(await statusChanges(app.sql, this.since)).flat(), ...expectedEvents];
    assert.deepEqual(ofRequests.map(named).sort(), expected.sort());
    return this.#fed.length;
  }

  [Symbol.asyncDispose]() {
    return this.hook[Symbol.asyncDispose]();
  }
}
