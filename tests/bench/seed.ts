/**
 * Large databases, made with bulk SQL because the API would take hours. `checkBooks` shows that the result is sound.
 */
import { importJWK, SignJWT } from "jose";
import { App } from "../support/app.ts";
import { assert } from "../support/assert.ts";

export const WALLETS = 10_000;
export const DESCRIPTION = "Payment for order (Escrow: ESC-2026-000045)";

/** Wallet n has account n, and its user and their session share an id. */
export async function seedWallets({ sql }, wallets = WALLETS) {
  await sql.unsafe(`
    insert into auth.users (id, phone, phone_confirmed_at)
    select md5(n::text)::uuid, 255600000000 + n, now() from generate_series(1, ${wallets}) n;
    insert into auth.sessions (id, user_id) select id, id from auth.users where phone like '2556%';
    select wallet.open(md5(n::text)::uuid) is null from generate_series(1, ${wallets}) n`);
}

/** A stack whose wallets each hold ten million shillings. The caller must dispose of it. */
export async function startFunded() {
  const app = await new App().start();
  await seedWallets(app);
  await app.sql.unsafe(`
    select ledger.post('bench', gen_random_uuid(), '', array[
      ledger.debit(ledger.adjustments(), 1e7, 'WALLET_TOPUP'), ledger.credit(id, 1e7, 'WALLET_TOPUP')]) from ledger.accounts`);
  await app.tamper((sql) => sql`vacuum analyze`);
  return app;
}

export async function tokensOf({ sql, apiUrl, stack: { secrets: { signingKey } } }, count) {
  const key = await importJWK(signingKey, "ES256");
  const owners = await sql`select owner_id from ledger.accounts where id <= ${count} order by id`;
  return await Promise.all(
    owners.map(({ owner_id: sub }) =>
      new SignJWT({
        sub,
        session_id: sub,
        role: "authenticated",
        aud: "authenticated",
        iss: `${apiUrl}/auth/v1`,
      })
        .setProtectedHeader({ alg: "ES256", kid: signingKey.kid }).setExpirationTime("2h").sign(key)
    ),
  );
}

/**
 * Wallet 1 has a tenth of the postings, 100 a day up to now, and each of those is a completed top-up. There
 * is also one failed withdrawal and one completed order for every 20 postings, which the jobs must not scan.
 */
export async function seedLedger(app, postings) {
  await app.tamper((sql) =>
    sql.unsafe(`
      set work_mem = '256MB';
      create temp table moves as
      select n, md5('posting' || n)::uuid as subject, n % 10 = 0 as is_top_up,
        case when n % 10 = 0 then 1 else 2 + n % ${WALLETS - 1} end as account,
        now() - (${postings} - n) * interval '86.4 seconds' as at
      from generate_series(1, ${postings}) n;

      insert into ledger.postings (subject_id, cause, description)
      select subject, case when is_top_up then 'top-up' else 'bench' end, '${DESCRIPTION}' from moves order by n;

      insert into ledger.entries (posting_id, account_id, created_at, sequence, type, amount, balance_after)
      select n, leg.account, at, leg.sequence, 'WALLET_TOPUP', leg.amount, leg.sequence * 1000.0
      from (select *, row_number() over (partition by account order by n) as sequence from moves) m,
        lateral (values (account, sequence, 1000), (-1, null, -1000)) leg (account, sequence, amount)
      order by n;

      update ledger.accounts set balance = entries * 1000.0, entry_count = entries, last_entry_at = last
      from (select account, count(*) as entries, max(at) as last from moves group by 1) totals where id = account;

      insert into collection.requests (id, user_id, idempotency_key, fingerprint, channel, amount, status,
        credited_amount, transaction_ref, created_at, expires_at, completed_at)
      select subject, md5('1')::uuid, n, '', 'CARD', 1000, 'COMPLETED', 1000, '', at, at, at from moves where is_top_up;

      insert into disbursement.payouts (user_id, kind, fingerprint, amount, platform_fee, selcom_fee, destination, holder_name,
        status, created_at)
      select md5(account::text)::uuid, 'WITHDRAWAL', '', 1000, 0, 0, 255600000000 + account, '', 'FAILED', at
      from moves where n % 20 = 1;

      with made as (
        insert into orders.checkouts (seller_id, created_by, idempotency_key, fingerprint, items, amount, status,
          created_at, expires_at)
        select md5(account::text)::uuid, md5(account::text)::uuid, n, '', '[]', 1000, 'PAID', at, at
        from moves where n % 20 = 2
        returning *)
      insert into orders.orders (checkout_id, buyer_id, seller_id, payment_method, is_group, amount, status, created_at)
      select id, md5('1')::uuid, seller_id, 'CASH_ON_DELIVERY', false, amount, 'COMPLETED', created_at from made;

      update books.progress set posting_id = ${postings};
      select ledger.advance_checkpoint()`)
  );
  await app.tamper((sql) => sql`vacuum analyze`);
}

/** Brings the reports and the seals up to date with a seeded ledger, as their jobs would have. */
export async function catchUp(app, postings) {
  await app.tamper(async (sql) => {
    for (let done = 0; done < postings; done += 200_000) await sql`select reports.catch_up(), seals.extend()`;
    await sql`vacuum analyze`;
  });
}

/** Every check of the books, over all of them. Postings made by the benchmark alone have no request. */
export async function checkBooks({ sql }) {
  const breaches = await sql`
    select * from books.check_postings(array(select id from ledger.postings))
    union all select * from books.check_wallets(array(select id from ledger.accounts))
    union all select * from books.check_requests(array(select distinct subject_id from ledger.postings where cause <> 'bench'))
    union all select * from books.check_system_accounts()`;
  assert.deepEqual([...breaches], []);
  const [{ total }] = await sql`select books.overview() -> 'total' as total`;
  assert.equal(total, 0);
}
