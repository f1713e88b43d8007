/** What the month needs besides the product's procedures. None of it writes to the ledger. */

/** The month is planned for these, whatever an admin has chosen since. */
const SETTINGS = {
  platformFee: 500,
  selcomFee: 1500,
  escrowFeePercent: 5,
  minTopUp: 1000,
  maxTopUp: 5_000_000,
  minWithdrawal: 1000,
  maxWithdrawal: 5_000_000,
  dailyWithdrawalLimit: 10_000_000,
  dailySpendLimit: 10_000_000,
  payoutsPaused: false,
  maxChannels: 5,
  otpSeconds: 300,
  otpSendsPerTenMinutes: 10,
  channelCoolingSeconds: 86_400,
  collectionExpirySeconds: 1800,
  checkoutExpirySeconds: 900,
  payoutMaxPolls: 20,
  shipDeadlineSeconds: 1_209_600,
  autoReleaseSeconds: 1_209_600,
};

export const BEFORE = `
  create table sample.settings as select name, value from settings.entries;
  update settings.entries set value = coalesce('${JSON.stringify(SETTINGS)}'::jsonb -> name, case
    when may_be_off then 'null' else value
  end);

  create table sample.queued as select
    (select coalesce(max(id), 0) from notices.outbox) as last_notice,
    (select coalesce(max(id), 0) from notices.alerts) as last_alert;

  create view sample.top_ups as select * from collection.requests where user_id in (select id from sample.people);
  create view sample.payouts as select * from disbursement.payouts where user_id in (select id from sample.people);
  create view sample.movements as select * from treasury.movements where created_by in (select id from sample.people);

  -- The scheduled jobs take every row that is due, the sandbox's own too. These do a job's part for one row.
  create function sample.expire_top_up(p_id uuid) returns void language sql as $$
    update collection.requests set status = 'EXPIRED' where id = p_id;
  $$;
  create function sample.expire_checkout(p_id uuid) returns void language sql as $$
    select orders.close_checkouts(array[p_id], 'EXPIRED');
  $$;
  create function sample.use_up_polls(p_transid text) returns void language sql as $$
    update disbursement.payouts set polls = settings.number('payoutMaxPolls') where transid = p_transid;
  $$;

  -- What the owners must put in. Money that was printed or paid out before the month has to be covered too.
  create function sample.opening_needs() returns jsonb language sql as $$
    select jsonb_build_object('capital', 15000000 + uncovered + overdrawn, 'float', 10000000 + overdrawn)
    from treasury.position() books, lateral (select
      ceil(greatest(-(books -> 'surplus')::numeric, 0)),
      ceil(greatest(-(books #> '{parts,held,float}')::numeric, 0))) gaps (uncovered, overdrawn);
  $$;

  -- What Selcom's statements would say. It keeps 1% of collections, and charges 1,200 for a payout.
  create function sample.selcom_statement() returns jsonb language sql as $$
    select jsonb_build_object('settled', due - round(due / 100), 'kept', round(due / 100), 'charges', charges)
    from (select
      (select sum(credited_amount) from sample.top_ups where reversed_at is null)
        - (select coalesce(sum(amount + fee), 0) from sample.movements where kind = 'SETTLEMENT'),
      (select 1200 * count(*) from sample.payouts where status = 'COMPLETED')
        - (select coalesce(sum(amount), 0) from sample.movements where kind = 'GATEWAY_CHARGES')
    ) owing (due, charges);
  $$;`;

export const AFTER = `
  update settings.entries e set value = kept.value from sample.settings kept where e.name = kept.name;

  -- The simulator must remember the month as the books do, or reconciliation would find every order missing.
  insert into sandbox.orders (order_id, amount, buyer_phone, takes_cards, payment_status, created_at)
  select order_id, case when is_mispaid then amount / 2 else amount end,
    coalesce(msisdn, identity.verified_phone(user_id), ''), channel = 'CARD',
    case
      when reversed_at is not null then 'REJECTED'
      when status = 'COMPLETED' or is_mispaid then 'COMPLETED'
      when status = 'EXPIRED' then 'PENDING'
      when failure_reason like '%cancelled%' then 'USERCANCELLED'
      else 'FAILED'
    end,
    created_at
  from sample.top_ups t, lateral (
    select exists (select from books.findings where subject_id = t.id::text and kind = 'TOP_UP_AMOUNT_DIFFERS')
  ) found (is_mispaid);

  insert into sandbox.transfers (transid, product, destination, amount, result, created_at)
  select transid,
    case channel_type when 'BANK' then 'qwiksend' when 'SELCOM_PESA' then 'selcompesa' else 'walletcashin' end,
    destination, amount,
    case status when 'COMPLETED' then 'SUCCESS' when 'REFUNDED' then 'FAIL' else 'AMBIGUOUS' end, debited_at
  from sample.payouts where debited_at is not null;

  -- By now the jobs would have made the checks and sent the texts that fell due.
  update collection.requests r
  set next_check_at = case status when 'COMPLETED' then collection.next_recheck(completed_at) else collection.next_check(r) end
  where user_id in (select id from sample.people) and next_check_at is not null;
  update sample.payouts set next_poll_at = now() + interval '1 hour' where next_poll_at is not null;
  delete from notices.outbox where id > (select last_notice from sample.queued);
  delete from notices.alerts where id > (select last_alert from sample.queued);

  delete from auth.sessions where user_id in (select id from sample.people);`;
