import { examine } from "../../scripts/doctor/checks.ts";
import { useApp } from "../support/app.ts";
import { assert, ok, refused } from "../support/assert.ts";

const app = useApp();
const asSuperuser = (statements) => app.tamper((sql) => sql.unsafe(statements));
const health = () => app.anyone.get("/health");

async function complaint(subject) {
  refused(await health(), 503, /is not as the migrations made it/);
  const failures = (await examine(app.sql)).filter(({ remedy }) => remedy);
  assert.deepEqual(failures.map(({ subject }) => subject), [subject, "API"]);
  return failures[0];
}

const LOSSES = {
  Triggers: [
    `drop trigger hazina_note_phone_change on auth.users; drop trigger hazina_note_signup on auth.users;
     alter table ledger.entries disable trigger append_only`,
    /hazina_note_phone_change on auth.users, hazina_note_signup on auth.users/,
  ],
  "Unique keys": ["drop index books.findings_open_once", /books.findings_open_once/],
  Policies: [
    `drop policy "Users read their own entries" on ledger.entries;
     alter policy "Users hold their own wallet" on wallet.wallets using (true);
     alter table otp.codes disable row level security`,
    /own entries" on ledger.entries, row-level security on otp.codes/,
  ],
  Grants: [
    `revoke execute on function wallet.balance from hazina_user;
     revoke update (polled_at) on collection.requests from hazina_user`,
    /wallet.balance\(\) to hazina_user, update \(polled_at\)/,
  ],
  Schedule: [
    `delete from cron.job where jobname = 'hazina-poll-payouts';
     update cron.job set active = false where jobname = 'hazina-check-books'`,
    /hazina-poll-payouts/,
  ],
};

for (const [subject, [damage, names]] of Object.entries(LOSSES)) {
  Deno.test(`${subject}: a loss fails /health, and the doctor's own statements mend it`, async () => {
    await asSuperuser(damage);
    const { state, remedy } = await complaint(subject);
    assert.match(state, names);
    await app.sql.unsafe(remedy.slice(remedy.indexOf("\n")));
    ok(await health());
  });
}

Deno.test("an added trigger, policy, grant or function fails /health too", async () => {
  for (
    const [subject, damage, repair] of [
      [
        "Triggers",
        `create function public.swallow() returns trigger language plpgsql as 'begin return null; end';
         create trigger swallow before insert on ledger.entries for each row execute function public.swallow()`,
        "drop function public.swallow cascade",
      ],
      ["Policies", "create policy open on ledger.entries using (true)", "drop policy open on ledger.entries"],
      ["Policies", "alter role hazina_user bypassrls", "alter role hazina_user nobypassrls"],
      ["Grants", "grant all on function ledger.post to anon", "revoke all on function ledger.post from anon"],
      ["Grants", "grant hazina_staff to authenticated", "revoke hazina_staff from authenticated"],
      [
        "Grants",
        "create function wallet.open_to_all() returns int return 1",
        "drop function wallet.open_to_all",
      ],
    ]
  ) {
    await asSuperuser(damage);
    await complaint(subject);
    await asSuperuser(repair);
    ok(await health());
  }
});

Deno.test("an operator's own role and job are none of Hazina's business", async () => {
  await asSuperuser(`
    create role auditor;
    grant usage on schema ledger to auditor;
    grant select on ledger.entries to auditor;
    create policy "Auditors read" on ledger.entries for select to auditor using (true);
    select cron.schedule('nightly-report', '0 0 * * *', 'select')`);
  ok(await health());
});
