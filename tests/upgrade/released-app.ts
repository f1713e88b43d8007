import { redirected } from "../../supabase/local/gateway.ts";
import { LOOPBACK } from "../../supabase/local/ports.ts";
import { openSql } from "../../supabase/local/schema.ts";
import { App } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { startReleasedApi, startReleasedStack } from "./processes.ts";

/** High enough that no story meets a limit, and long enough that no code expires on a slow machine. */
const ROOM = {
  readsPerMinute: 1e6,
  movesPerMinute: 1e6,
  adminPerMinute: 1e6,
  merchantPerMinute: 1e6,
  otpSeconds: 3600,
  lookupTokenSeconds: 3600,
};

/**
 * A running release, which stories know as `old`. Everything is written through HTTP. SQL only moves clocks,
 * runs scheduled commands or looks, and it is kept here because it must fit the release's tables, not today's.
 */
export class ReleasedApp extends App {
  /** The users that `user` has made. `writeStories` reads each one's data before and after the upgrade. */
  users = [];
  onReply = undefined;

  constructor(release, root) {
    super();
    Object.assign(this, { format: release.format, root });
  }

  async start(dataDir) {
    this.stack = await startReleasedStack(this.root, dataDir);
    Object.assign(this, { apiUrl: this.stack.apiUrl, sql: openSql(this.stack.dbUrl) });
    this.superAdmin = await this.admin();
    this.staff = await this.admin("STAFF_ADMIN");
    await this.settings(ROOM);
  }

  async [Symbol.asyncDispose]() {
    await this.sql?.end();
    await super[Symbol.asyncDispose]();
  }

  async user(attributes) {
    const user = await super.user(attributes);
    this.users.push(user);
    return user;
  }

  async settings(values) {
    ok(await this.superAdmin.patch("/admin/settings", values));
  }

  /** Sends `request` to a worker of its own, and kills that once Selcom has taken its call to `path`. */
  async killWorkerAt(path, request) {
    const { apiUrl, env } = this.stack;
    await using relay = Deno.serve({ hostname: LOOPBACK, port: 0, onListen() {} }, async (call) => {
      const { pathname, search } = new URL(call.url);
      const answer = await fetch(redirected(call, apiUrl + pathname + search));
      if (pathname.endsWith(path)) await worker.kill();
      return answer;
    });
    await using worker = await startReleasedApi(this.root, {
      ...env,
      SUPABASE_URL: `http://${LOOPBACK}:${relay.addr.port}`,
      AUTH_ISSUER: `${apiUrl}/auth/v1`,
      PUBLIC_URL: `${apiUrl}/functions/v1`,
    });
    await assert.rejects(request(worker.url), TypeError, `The worker never called ${path}`);
  }

  async orderId({ collectionRequestId }) {
    const [row] = await this.sql`select order_id from collection.requests where id = ${collectionRequestId}`;
    return row.order_id;
  }

  async expireTopUp({ collectionRequestId }) {
    await this.sql`update collection.requests set expires_at = now() where id = ${collectionRequestId}`;
    await this.runJob("expire-top-ups");
  }

  async expireCheckout({ checkoutId }) {
    await this.sql`update orders.checkouts set expires_at = now() where id = ${checkoutId}`;
    await this.runJob("expire-checkouts");
  }

  /** Polls this payout and no other. */
  async pollPayout({ disbursementRequestId: id }) {
    await this.sql`
      update disbursement.payouts set next_poll_at = case when id = ${id} then now() else now() + interval '1 day' end
      where next_poll_at is not null`;
    await this.runJob("poll-payouts");
  }

  async pollUntilReview(payout) {
    const { payoutMaxPolls } = ok(await this.staff.get("/admin/settings"));
    for (let poll = 0; poll < payoutMaxPolls; poll++) await this.pollPayout(payout);
  }
}
