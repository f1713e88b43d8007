import { Worker } from "../../functions/_shared/services.ts";
import { createSandbox } from "../../functions/sandbox/app.ts";
import { calendarUntil } from "../../functions/sandbox/sample/calendar.ts";
import { planMonth } from "../../functions/sandbox/sample/month.ts";
import { chooseCast } from "../../functions/sandbox/sample/people.ts";
import { startLive, startSandbox, useApp } from "../support/app.ts";
import { assert, atOnce, has, ok } from "../support/assert.ts";
import { move } from "../support/treasury.ts";
import { User } from "../support/user.ts";

const app = useApp();
const HOUR_MS = 3_600_000;

const fill = (app) => app.simulator("POST", "/sample-month");
const column = async (query) => (await query.values()).flat();

let filling;
const filled = () => filling ??= fill(app);

async function signIn(app, email) {
  const { data, error } = await app.supabase().auth.signInWithPassword({ email, password: "sandbox-admin" });
  assert.ifError(error);
  return new User(app, { token: data.session.access_token });
}

async function signInBySms(phone) {
  const { auth } = app.supabase();
  assert.ifError((await auth.signInWithOtp({ phone })).error);
  const [token] = /\d{6}/.exec((await app.handset(phone)).messages[0].text);
  const { data, error } = await auth.verifyOtp({ phone, token, type: "sms" });
  assert.ifError(error);
  return new User(app, { id: data.user.id, phone, token: data.session.access_token });
}

/** Runs the whole schedule twice, since some findings take a second look. Gives the kinds that are open. */
async function findingsAfterEveryJob(app) {
  const jobs = await column(app.sql`select substr(jobname, 8) from cron.job order by jobid`);
  for (const job of [...jobs, ...jobs]) await app.runJob(job);
  ok(await app.anyone.get("/health"));
  return await column(app.sql`select kind from books.findings where closed_at is null order by kind`);
}

Deno.test("two requests at once fill a sandbox once, and a later one changes nothing", async () => {
  await using app = await startSandbox();
  assert.deepEqual(await app.simulator("GET", "/sample-month"), { filled: false });
  const replies = await atOnce(2, () => fill(app));
  assert.deepEqual(replies.map(({ changed }) => changed).sort(), [false, true]);
  assert.deepEqual(await app.simulator("GET", "/sample-month"), { filled: true });

  const before = await app.dump();
  assert.match((await fill(app)).message, /Nothing has changed/);
  assert.deepEqual(await app.dump(), before);
});

Deno.test("the month leaves its work for a person, and the jobs find nothing else", async () => {
  await filled();
  assert.deepEqual(await column(app.sql`select id from notices.outbox`), []);
  ok(await app.anyone.get("/health"));
  const postings = () => column(app.sql`select count(*) from ledger.postings`);
  const before = await postings();
  assert.deepEqual(await findingsAfterEveryJob(app), ["TOP_UP_AMOUNT_DIFFERS"]);
  assert.deepEqual(await postings(), before);

  const staff = await signIn(app, "staff@hazina.test");
  const waiting = async (path) => ok(await staff.get(`/admin/${path}`)).content.length;
  assert.equal(await waiting("orders?status=DISPUTED"), 2);
  assert.equal(await waiting("disbursements?status=MANUAL_REVIEW"), 2);
  assert.equal(await waiting("merchants?status=unverified"), 1);
  assert.equal(await waiting("approvals?status=PENDING"), 1);
  assert.deepEqual(
    await column(app.sql`select deactivated_by from wallet.wallets where deactivated_by > ''`),
    ["ADMIN"],
  );
  assert.deepEqual(
    await column(
      app.sql`select unnest(enum_range(null::orders.status)) except select status from orders.orders`,
    ),
    [],
  );
  const { surplus, reportedFloat, parts } = ok(await staff.get("/admin/treasury"));
  assert(surplus > 0);
  assert.equal(reportedFloat, parts.held.float);
  assert.equal((await move(staff, "CAPITAL", 1000)).status, 403);
});

Deno.test("times lie in the month and rise within a wallet, and receipts find their entries", async () => {
  await filled();
  const [ledger] = await app.sql`
    select count(distinct api.local_time(created_at)::date) >= 28 as "coversTheMonth",
      bool_and(created_at between now() - interval '32 days' and now()) as "isPast",
      bool_and(created_at > earlier) as rises
    from (
      select created_at, lag(created_at) over (partition by account_id order by sequence) as earlier
      from ledger.entries where sequence is not null) entries`;
  has(ledger, { coversTheMonth: true, isPast: true, rises: true });
  assert.deepEqual(
    await column(app.sql`
      select transaction_ref from (
        select id, transaction_ref from collection.requests union all select id, transaction_ref from disbursement.payouts) r
      where transaction_ref is not null and ledger.subject_named(transaction_ref) is distinct from id`),
    [],
  );
  for (const [table, rows] of Object.entries(await app.dump())) {
    assert.doesNotMatch(
      rows,
      /"3\d{3}-\d\d-\d\d /,
      `${table} has a deadline that was never put in its place`,
    );
  }
  const [fastest] = await column(app.sql`
    select channel from collection.requests group by 1 order by avg(completed_at - created_at)`);
  assert.equal(fastest, "SELCOM_PESA");
});

Deno.test("the customer to try has the promised figures, and can sign in and withdraw", async () => {
  const customer = await signInBySms((await filled()).customer.phone);
  assert.equal(await customer.balance(), 38_900);
  const [totals] = await app.sql`
    select (select sum(credited_amount)::int from collection.requests where user_id = ${customer.id}) as "in",
      (select sum(amount)::int from disbursement.payouts where user_id = ${customer.id}) as out`;
  has(totals, { in: 93_000, out: 25_000 });

  const [channelId] = await column(app.sql`select id from channels.channels where user_id = ${customer.id}`);
  ok(await customer.confirm(await customer.answer(await customer.startWithdrawal({ channelId }))));
  assert.equal(await customer.balance(), 26_900);
});

Deno.test("a sample channel still has its holder when it is looked up again", async () => {
  await filled();
  const [{ id, destination }] = await app.sql`
    update channels.channels set checked_at = null where holder_name = 'BARAKA L.' returning id, destination`;
  const customer = await signInBySms(destination);
  assert.ok(ok(await customer.startWithdrawal({ channelId: id })).otpToken);
});

Deno.test("a newcomer's decisions keep the float in step with the books", async () => {
  await filled();
  const admin = await signIn(app, "admin@hazina.test");
  const [{ approvalId }] = ok(await admin.get("/admin/approvals?status=PENDING")).content;
  has(ok(await admin.post(`/admin/approvals/${approvalId}/approve`, {})), { status: "APPROVED" });

  const second = await signIn(app, "admin2@hazina.test");
  const stuck = await column(app.sql`select id from disbursement.payouts where status = 'MANUAL_REVIEW'`);
  for (const [index, outcome] of ["COMPLETED", "REFUNDED"].entries()) {
    ok(await second.post(`/admin/disbursements/${stuck[index]}/resolve`, { outcome, note: "Asked Selcom" }));
  }
  assert.deepEqual(await findingsAfterEveryJob(app), ["TOP_UP_AMOUNT_DIFFERS"]);
});

Deno.test("a sandbox keeps the rows, settings, numbers and addresses that it had", async () => {
  await using app = await startSandbox();
  await app.user({ email: "admin2@hazina.test", phone: "255754100101" });
  const user = await app.funded(50_000, {});
  ok(await user.post("/wallet/topup", { amount: 40_000_000 }));
  ok(await user.confirm(await user.answer(await user.startWithdrawal())));
  ok(await user.startTopUp());
  assert.deepEqual(await findingsAfterEveryJob(app), []);
  assert.deepEqual(await column(app.sql`select balance::int from treasury.reported_float`), [999_990_000]);
  await app.sql`select notices.enqueue(${user.phone}, 'Still to be sent')`;
  await app.settings({
    payoutsPaused: true,
    approvalThreshold: 1,
    platformFee: 9000,
    maxBalance: 1,
    otpSeconds: 1,
  });

  const before = await app.dump();
  const month = await fill(app);
  const after = await app.dump();
  for (const [table, rows] of Object.entries(before)) {
    const kept = new Set(after[table].split("\n"));
    assert.deepEqual(rows.split("\n").filter((row) => row && !kept.has(row)), [], table);
  }
  assert.deepEqual(Object.keys(after).sort(), Object.keys(before).sort());
  assert.deepEqual(month.made, (await filled()).made);
  assert.notEqual(month.customer.phone, "255754100101");

  const admin = await signIn(app, month.signIns[0].email);
  assert.deepEqual(await findingsAfterEveryJob(app), ["TOP_UP_AMOUNT_DIFFERS"]);
  assert(ok(await admin.get("/admin/treasury")).surplus > 0);
  await app.assertSound();
});

Deno.test("a month that fails near its end leaves nothing behind", async () => {
  await using app = await startSandbox();
  await app.sql`alter table approvals.requests add constraint never check (false)`;
  const before = await app.dump();
  const reply = await fetch(`${app.apiUrl}/functions/v1/sandbox/sample-month`, { method: "POST" });
  await reply.body.cancel();
  assert.equal(reply.status, 503);
  assert.match(app.logs.join("\n"), /never|23514/);
  assert.deepEqual(await app.dump(), before);
  assert.deepEqual(await column(app.sql`select name from lockdown.differences()`), []);
});

Deno.test("the same business is planned at any hour of the week, and all of it in the past", async () => {
  const cast = await chooseCast(app.sql);
  const plans = new Set();
  for (let hour = 0; hour < 168; hour += 2.3) {
    const nowMs = Date.UTC(2026, 11, 28) + hour * HOUR_MS;
    const steps = planMonth(calendarUntil(nowMs), cast);
    assert(steps.at(-1).atMs < nowMs - 60_000);
    plans.add(JSON.stringify(steps.sort((a, b) => a.id - b.id).map((step) => ({ ...step, atMs: 0 }))));
  }
  assert.equal(plans.size, 1);
});

Deno.test("a live database has no sample month", async () => {
  await using live = await startLive();
  // A live stack does not serve the function, so it is started here as if deployed by mistake.
  const worker = new Worker(live.stack.env, () => {});
  const statuses = [];
  for (const method of ["GET", "POST"]) {
    statuses.push((await createSandbox(worker).request("/sandbox/sample-month", { method })).status);
  }
  await worker.sql.end();
  assert.deepEqual(statuses, [404, 404]);
  assert.deepEqual(await column(live.sql`select id from auth.users`), []);
});
