/** Reads the catalogue, so that a table or a function added later is audited without being named here. */
import { SUPERUSER } from "../../supabase/local/postgres.ts";
import { installStandIns, migrate, withSql } from "../../supabase/local/schema.ts";
import { App, useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";

const app = useApp();

const SUPABASE_SCHEMAS = [
  "auth",
  "vault",
  "net",
  "realtime",
  "cron",
  "extensions",
  "supabase_migrations",
  "information_schema",
];
const ours = (sql) =>
  sql`(select oid from pg_namespace where nspname !~ '^pg_' and nspname <> all (${SUPABASE_SCHEMAS}))`;
const names = async (query) => (await query.values()).flat().sort();

/** Every step that a request can take with more than its own rights. Adding one is a decision. */
const PRIVILEGED = {
  hazina_user: [
    "bulk.debit",
    "bulk.refund_unsent",
    "closing.confirm",
    "closing.require_closable",
    "deposits.my_reference",
    "disbursement.debit",
    "identity.contact",
    "identity.has_ended",
    "identity.has_role",
    "identity.is_backend",
    "identity.require_live_session",
    "identity.signed_in_at",
    "identity.user_name",
    "identity.verified_phone",
    "orders.announce",
    "orders.close_checkouts",
    "orders.hold",
    "orders.is_cash_on_delivery",
    "orders.is_being_collected",
    "orders.pay_part",
    "orders.plan_installments",
    "orders.refund_escrow",
    "orders.release",
    "orders.return_sale",
    "orders.take_seat",
    "otp.issue",
    "otp.repeat",
    "otp.subject_of",
    "otp.verify",
    "settings.is_sandbox",
    "settings.value",
    "transfers.post",
    "transfers.recipient",
    "wallet.open",
    "wallet.post_adjustment",
    "wallet.require_funds",
    "wallet.stopped_by",
  ],
  hazina_staff: [
    "approvals.finish_approving",
    "approvals.open",
    "approvals.reject",
    "approvals.require_for_money",
    "approvals.require_second",
    "approvals.start_approving",
    "books.require_no_interest",
    "closing.give_back",
    "collection.resolve",
    "collection.reverse",
    "disbursement.resolve",
    "identity.super_admins",
    "customers.get",
    "overview.attention",
    "overview.get",
    "search.describe",
    "search.find",
    "orders.tell_parties",
    "deposits.assign",
    "deposits.dismiss",
    "deposits.read_statement",
    "deposits.reverse",
    "orders.record_refund",
    "treasury.move",
    "treasury.reverse",
    "events.feed",
    "webhooks.add",
    "webhooks.list",
    "webhooks.log",
    "webhooks.redeliver",
    "webhooks.remove",
    "webhooks.rotate",
    "webhooks.send_test",
  ],
  hazina_backend: ["events.feed"],
};

/** Every table that a request can write to at all. */
const WRITABLE = {
  hazina_user: [
    "channels.channels",
    "collection.requests",
    "disbursement.payouts",
    "orders.checkouts",
    "orders.orders",
    "payment_methods.methods",
    "transfers.transfers",
    "wallet.adjustments",
    "wallet.wallets",
  ],
  hazina_staff: ["audit.log", "books.findings", "merchants.merchants", "settings.entries"],
  hazina_backend: [],
};

function openTo(sql, role) {
  return names(sql`
    select nspname::text from pg_namespace
    where oid in ${ours(sql)} and nspname <> 'public' and has_schema_privilege(${role}, oid, 'usage, create')
    union all
    select oid::regclass::text from pg_class where relnamespace in ${ours(sql)} and case
      when relkind = 'S' then has_sequence_privilege(${role}, oid, 'usage, select, update')
      when relkind in ('r', 'p', 'v', 'm') then has_any_column_privilege(${role}, oid, 'select, insert, update, references')
        or has_table_privilege(${role}, oid, 'delete, truncate, trigger')
    end
    union all
    select oid::regproc::text from pg_proc where pronamespace in ${
    ours(sql)
  } and has_function_privilege(${role}, oid, 'execute')`);
}

Deno.test("every table has row-level security, and nothing lives in the exposed schema", async () => {
  const { sql } = app;
  const tables =
    await sql`select oid::regclass::text as name, relrowsecurity from pg_class where relkind in ('r', 'p', 'v', 'm') and relnamespace in ${
      ours(sql)
    }`;
  assert(tables.length > 20);
  assert.deepEqual(tables.filter(({ relrowsecurity }) => !relrowsecurity), []);
  assert.deepEqual(
    await names(sql`
    select relname from pg_class where relnamespace = 'public'::regnamespace
    union all select proname from pg_proc where pronamespace = 'public'::regnamespace`),
    [],
  );
});

Deno.test("every function pins an empty search path", async () => {
  const { sql } = app;
  assert.deepEqual(
    await names(sql`
    select oid::regproc::text from pg_proc where pronamespace in ${
      ours(sql)
    } and (proconfig @> '{"search_path=\\"\\""}') is not true`),
    [],
  );
});

Deno.test("requests can take only the listed privileged steps, and write only the listed tables", async () => {
  const { sql } = app;
  for (
    const [role, inherited] of [["hazina_user", []], ["hazina_staff", ["hazina_user"]], ["hazina_backend", [
      "hazina_user",
    ]]]
  ) {
    const allowed = (lists) => [role, ...inherited].flatMap((name) => lists[name]).sort();
    assert.deepEqual(
      await names(sql`
      select oid::regproc::text from pg_proc
      where pronamespace in ${ours(sql)} and prosecdef and has_function_privilege(${role}, oid, 'execute')`),
      allowed(PRIVILEGED),
    );
    assert.deepEqual(
      await names(sql`
      select oid::regclass::text from pg_class where relnamespace in ${ours(sql)} and relkind = 'r'
        and (has_any_column_privilege(${role}, oid, 'insert, update') or has_table_privilege(${role}, oid, 'delete, truncate'))`),
      allowed(WRITABLE),
    );
    assert(
      !(await openTo(sql, role)).some((name) =>
        ["ledger.post", "otp.codes", "api.request", "api.rate_counters"].includes(name)
      ),
    );
  }
});

Deno.test("the request roles cannot log in or bypass policies, and the Data API's roles cannot become them", async () => {
  assert.deepEqual(
    await names(app.sql`
    select rolname from pg_roles where rolname like 'hazina%' and (rolcanlogin or rolbypassrls or rolsuper
      or pg_has_role('anon', oid, 'member') or pg_has_role('authenticated', oid, 'member') or pg_has_role('service_role', oid, 'member'))`),
    [],
  );
});

Deno.test("nothing is open to the Data API's roles, whichever default privileges Supabase applies", async () => {
  await using generous = await new App().start({
    async install(cluster) {
      await installStandIns(cluster);
      for (const kind of ["schemas", "tables", "sequences", "functions"]) {
        await withSql(
          cluster.url(SUPERUSER),
          (sql) =>
            sql.unsafe(
              `alter default privileges for role postgres grant all on ${kind} to anon, authenticated, service_role`,
            ),
        );
      }
      await withSql(cluster.url(), migrate);
    },
  });
  for (const { sql } of [app, generous]) {
    for (const role of ["anon", "authenticated", "service_role"]) {
      assert.deepEqual(await openTo(sql, role), []);
    }
  }
  await generous.sql`create function wallet.forgotten() returns void language sql as ''`;
  assert.deepEqual(await openTo(generous.sql, "anon"), ["wallet.forgotten"]);
});
