import { createClient } from "@supabase/supabase-js";
import { SignJWT } from "jose";
import { createLog } from "../../functions/_shared/log.ts";
import { SUPERUSER } from "../../supabase/local/postgres.ts";
import { installStandIns, migrate, withSql } from "../../supabase/local/schema.ts";
import { startStack } from "../../supabase/local/stack.ts";
import { applyMutation, copyLog, END_OF_TEST } from "../mutation/hook.ts";
import { assert, ok } from "./assert.ts";
import { codeFor } from "./authenticator.ts";
import { LIVE_ENV } from "./env.ts";
import { assertBooksBalance, assertNoInternalError } from "./invariants.ts";
import { assertDocumented } from "./openapi.ts";
import { copyOfTemplate } from "./template.ts";
import { newPhone, User } from "./user.ts";
import { Wiretap } from "./wiretap.ts";

export { BANK_ENV, LIVE_ENV } from "./env.ts";

export const PASSWORD = "a-long-password";

/** High enough that only the tests about limits meet one. */
const NO_RATE_LIMITS = {
  readsPerMinute: 1e6,
  movesPerMinute: 1e6,
  adminPerMinute: 1e6,
  merchantPerMinute: 1e6,
  consolePerMinute: 1e6,
  otpSendsPerTenMinutes: 1e6,
};

/**
 * A whole stack, with helpers to set up and inspect it. No scheduled job runs until a test calls `runJob`.
 */
export class App {
  logs = [];
  anyone = new User(this);
  /** Every reply that any test gets is checked against the OpenAPI document. */
  onReply = assertDocumented;

  async start(options = {}) {
    const log = createLog((line) => this.logs.push(line));
    const isPlain = !options.dataDir && !options.install && !options.postgres?.binDir;
    this.copy = isPlain ? await copyOfTemplate(LIVE_ENV) : undefined;
    // The template already has today's stand-ins and migrations.
    const fromTemplate = this.copy && { dataDir: this.copy.dataDir, install: () => Promise.resolve() };
    this.stack = await startStack({ schedule: false, log, ...options, ...fromTemplate });
    Object.assign(this, { apiUrl: this.stack.apiUrl, sql: this.stack.sql });
    if (isPlain) {
      // These clocks started when the template was made.
      await this.sql.unsafe(`
        update books.progress set checked_at = default;
        update books.reconciliation set finished_at = default;
        update treasury.reported_float set read_at = default`);
    }
    await applyMutation(this);
    this.gateway = new Wiretap(this.stack);
    this.defaults = Object.fromEntries(await this.sql`select name, value from settings.entries`.values());
    await this.settings(NO_RATE_LIMITS);
    return this;
  }

  async [Symbol.asyncDispose]() {
    await copyLog(this);
    await this.stack?.[Symbol.asyncDispose]();
    await this.copy?.remove();
  }

  supabase(key = this.stack.secrets.publishableKey) {
    return createClient(this.apiUrl, key, { auth: { persistSession: false, autoRefreshToken: false } });
  }

  /** A supabase-js client on which `user` has signed in. */
  async supabaseOf({ email }, password = PASSWORD) {
    const supabase = this.supabase();
    assert.ifError((await supabase.auth.signInWithPassword({ email, password })).error);
    return supabase;
  }

  /** A signed-in user with a verified phone, unless `attributes` say otherwise. */
  async user(attributes = {}) {
    const { email, phone } = {
      email: `${crypto.randomUUID()}@hazina.test`,
      phone: newPhone(),
      ...attributes,
    };
    const created = await this.supabase(this.stack.secrets.secretKey).auth.admin
      .createUser({
        email,
        phone,
        password: PASSWORD,
        email_confirm: true,
        phone_confirm: !!phone,
        ...attributes,
      });
    assert.ifError(created.error);
    return await this.signInAgain({ id: created.data.user.id, phone, email });
  }

  admin(role = "SUPER_ADMIN") {
    return this.user({ app_metadata: { roles: [role] } });
  }

  /**
   * Enrols a TOTP factor for `user`. Gives a copy of the user with an aal2 token, and with the factor's `id`
   * and `secret` as `factor`. The original's aal1 token still works, but Auth ends their other aal1 sign-ins.
   */
  async withSecondFactor(user) {
    const { auth } = this.supabase();
    assert.ifError((await auth.setSession({ access_token: user.token, refresh_token: "unused" })).error);
    const enrolled = await auth.mfa.enroll({ factorType: "totp" });
    assert.ifError(enrolled.error);
    const { id, totp: { secret } } = enrolled.data;
    const verified = await auth.mfa.challengeAndVerify({ factorId: id, code: codeFor(secret) });
    assert.ifError(verified.error);
    const raised = new User(this, { ...user, token: verified.data.access_token });
    return Object.assign(raised, { factor: { id, secret } });
  }

  /** Gives the status of Auth's reply, which is 500 if the database refuses. */
  async deleteFromAuth({ id }) {
    const { error } = await this.supabase(this.stack.secrets.secretKey).auth.admin.deleteUser(id);
    return error ? error.status : 200;
  }

  /** A user with money and, if `channel` is given, somewhere to withdraw it to. */
  async funded(amount = 50_000, channel) {
    const user = await this.user();
    await user.fund(amount);
    if (channel) await user.addChannel(channel);
    return user;
  }

  /** `user`'s token with some claims changed, signed with the stack's own key unless another is given. */
  async forge(user, claims, { key = this.stack.secrets.signingKey, alg = "ES256" } = {}) {
    const original = JSON.parse(
      new TextDecoder().decode(Uint8Array.fromBase64(user.token.split(".")[1], { alphabet: "base64url" })),
    );
    const header = { alg, kid: this.stack.secrets.signingKey.kid };
    return new User(this, {
      ...user,
      token: await new SignJWT({ ...original, ...claims }).setProtectedHeader(header).sign(key),
    });
  }

  async settings(values) {
    await this.sql`
      update settings.entries e set value = given.value
      from jsonb_each(${this.sql.json(values)}) given where e.name = given.key and e.value <> given.value`;
  }

  async simulator(method, path) {
    const response = await fetch(`${this.apiUrl}/functions/v1/sandbox${path}`, { method });
    assert.equal(response.status, 200);
    return await response.json();
  }

  handset(phone) {
    return this.simulator("GET", `/phones/${phone}`);
  }

  /** Runs one job from the schedule, and waits for any network work that it starts. */
  async runJob(name) {
    const [{ command }] = await this.sql`select command from cron.job where jobname = ${`hazina-${name}`}`;
    await this.sql.unsafe(command);
    await this.stack.net.settle();
  }

  /**
   * Runs the poller for this payout alone. It asks nothing about a payout that is no longer watched. Gives the
   * payout's row, with the seconds until its next poll as `wait`.
   */
  async pollPayout({ disbursementRequestId: id }) {
    await this.sql`
      update disbursement.payouts set next_poll_at = case when id = ${id} then now() else now() + interval '1 day' end
      where next_poll_at is not null`;
    await this.runJob("poll-payouts");
    const [row] = await this.sql`
      select *, extract(epoch from next_poll_at - now())::int as wait from disbursement.payouts where id = ${id}`;
    return row;
  }

  /** As `pollPayout`, for a top-up and the job that checks it. */
  async checkTopUp({ collectionRequestId: id }) {
    await this.sql`
      update collection.requests set next_check_at = case when id = ${id} then now() else now() + interval '1 day' end
      where next_check_at is not null`;
    await this.runJob("check-top-ups");
    const [row] = await this.sql`
      select *, extract(epoch from next_check_at - now())::int as wait from collection.requests where id = ${id}`;
    return row;
  }

  /** The id by which Selcom knows a top-up. */
  async orderId({ collectionRequestId }) {
    return (await this.sql`select order_id from collection.requests where id = ${collectionRequestId}`)[0]
      .order_id;
  }

  /** The kind of every finding about one thing, whether open or closed. */
  async findings(subjectId) {
    return (await this.sql`select kind from books.findings where subject_id = ${subjectId} order by kind`)
      .map(({ kind }) => kind);
  }

  /** The open findings about one thing, as staff read them. */
  async openFindings(subjectId) {
    this.reader ??= await this.admin("STAFF_ADMIN");
    return ok(await this.reader.get("/admin/books")).findings.filter((found) =>
      found.subjectId === subjectId
    );
  }

  async openKinds(subjectId) {
    return (await this.openFindings(subjectId)).map(({ kind }) => kind).sort();
  }

  /** The same user, signed in once more. */
  async signInAgain({ id, phone, email }) {
    const { data } = await this.supabase().auth.signInWithPassword({ email, password: PASSWORD });
    return new User(this, { id, phone, email, token: data.session.access_token });
  }

  /** What the books' checks find wrong with the requests in `ids`, or with every request. */
  async breaches(ids) {
    return [
      ...await this.sql`
        select * from books.check_requests(coalesce(${
        ids ?? null
      }::uuid[], array(select distinct subject_id from ledger.postings)))
        union all select * from books.check_system_accounts()`,
    ];
  }

  /** Sends the notices that wait, and gives the texts on the user's phone, newest first. */
  async textsTo(user) {
    await this.runJob("send-notices");
    return await user.messages();
  }

  async systemBalances() {
    return Object.fromEntries(
      await this.sql`select name, balance::float8 from ledger.system_balances()`.values(),
    );
  }

  /** Runs SQL with the triggers off, as only a superuser can. */
  tamper(work) {
    return withSql(this.stack.cluster.url(SUPERUSER), async (sql) => {
      await sql`set session_replication_role = replica`;
      return await work(sql);
    });
  }

  /** Every row of every table, as text, by table. */
  async dump() {
    const tables = await this.sql`
      select format('%I.%I', schemaname, tablename) as name from pg_tables
      where schemaname not in ('pg_catalog', 'information_schema', 'supabase_migrations')`;
    const rows = tables.map(async ({ name }) => {
      const [{ text }] = await this.sql.unsafe(
        `select coalesce(string_agg(t::text, e'\\n' order by t::text), '') as text from ${name} t`,
      );
      return [name, text];
    });
    return Object.fromEntries(await Promise.all(rows));
  }

  /** What must hold after every test, whatever the test was about. */
  async assertSound() {
    assertNoInternalError(this.logs);
    await assertBooksBalance(this.sql);
  }
}

/** No test cuts the power, so Postgres need not wait for the disk. */
const WITHOUT_FSYNC = { postgres: { settings: { fsync: "off" } } };

/** A sandbox for one test, which must dispose of it. */
export const startSandbox = () => new App().start(WITHOUT_FSYNC);

/** A live service for one test, which must dispose of it. Its gateways cannot be reached. */
export const startLive = () => new App().start({ ...WITHOUT_FSYNC, sandbox: false, env: LIVE_ENV });

/** A sandbox that has had only these migrations. The caller must dispose of it. */
export function startWithMigrations(migrations) {
  return new App().start({
    async install(cluster) {
      await installStandIns(cluster);
      await withSql(cluster.url(), (sql) => migrate(sql, migrations));
    },
  });
}

/** One stack for a test file. Each test starts with the default settings and a well-behaved gateway. */
export function useApp(options) {
  const app = new App();
  Deno.test.beforeAll(() => app.start({ ...WITHOUT_FSYNC, ...options }));
  Deno.test.afterAll(() => app[Symbol.asyncDispose]());
  Deno.test.beforeEach(async () => {
    app.gateway.reset();
    app.logs.length = 0;
    await app.settings({ ...app.defaults, ...NO_RATE_LIMITS });
  });
  Deno.test.afterEach(() => app.assertSound().finally(() => copyLog(app, END_OF_TEST)));
  return app;
}

export async function walletOf(user) {
  return ok(await user.get("/wallet/my-wallet"));
}
