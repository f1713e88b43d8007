-- What must be true of the books. Each check is one statement, so it sees one moment and raises no false alarm.

-- What a finding about an account names, even if the account has lost its wallet.
create function books.wallet_of(p_account_id bigint) returns text
language sql stable set search_path = '' as $$
  select coalesce((select id::text from wallet.wallets where account_id = p_account_id), 'account ' || p_account_id);
$$;

create function books.check_postings(p_ids bigint[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'POSTING_UNBALANCED', id::text,
    format('The legs of this posting sum to %s.', coalesce(legs.total::text, 'nothing'))
  from unnest(p_ids) id, lateral (select sum(amount) as total from ledger.entries where posting_id = id.id) legs
  where legs.total is distinct from 0
  union all
  select 'WALLET_ENTRIES_BROKEN', books.wallet_of(e.account_id),
    format('Entry %s of this wallet does not follow from the one before it.', e.sequence)
  from ledger.entries e
  where posting_id = any (p_ids) and sequence is not null and balance_after - amount is distinct from case sequence
    when 1 then 0
    else (select balance_after from ledger.entries where account_id = e.account_id and sequence = e.sequence - 1)
  end;
$$;

-- Since each entry follows from the one before, a wallet that equals its last entry equals the sum of them all.
create function books.check_wallets(p_account_ids bigint[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'WALLET_BALANCE_WRONG', books.wallet_of(a.id),
    format('This wallet shows %s after %s entries, but the ledger gives %s after %s.',
      a.balance, a.entry_count, coalesce(last.balance_after, 0), coalesce(last.sequence, 0))
  from ledger.accounts a left join lateral (
    select sequence, balance_after from ledger.entries
    where account_id = a.id and sequence is not null order by sequence desc limit 1) last on true
  where a.id = any (p_account_ids)
    and (a.balance, a.entry_count) <> (coalesce(last.balance_after, 0), coalesce(last.sequence, 0))
  union all
  select 'WALLET_OWNER_WRONG', books.wallet_of(a.id), 'This wallet and its ledger account do not have the same owner.'
  from ledger.accounts a left join wallet.wallets w on w.account_id = a.id
  where a.id = any (p_account_ids) and w.user_id is distinct from a.owner_id;
$$;

-- Each request has exactly its postings, and no posting lacks a request.
create function books.check_requests(p_ids uuid[]) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'POSTINGS_DO_NOT_MATCH', subject_id::text,
    format('The ledger does not agree with this request on its %s posting.', cause)
  from (
    select * from books.ask('expected_legs', null::books.leg, p_ids)
    union all
    select p.subject_id, p.cause, e.account_id, -e.amount
    from ledger.postings p, lateral (select * from ledger.entries where posting_id = p.id offset 0) e
    where p.subject_id = any (p_ids)
  ) legs
  group by subject_id, account_id, cause having sum(amount) <> 0
  union all
  select * from books.ask('breaches', null::books.breach, p_ids);
$$;

create function books.check_system_accounts() returns setof books.breach
language sql stable set search_path = '' as $$
  select 'SYSTEM_ACCOUNT_WRONG', name,
    format('The account holds %s, but what is open adds up to %s.', balance, open.total)
  from ledger.system_balances() join (
    select account_id, sum(amount) from books.ask('open_amounts', null::books.open_amount) group by 1
  ) open (id, total) using (id)
  where balance <> open.total
  union all
  select 'SYSTEM_ACCOUNT_WRONG', 'CHECKPOINT', format('The balances at the checkpoint add up to %s, and not to 0.', total)
  from (select wallets_balance + (select sum(checkpoint_balance) from ledger.system_accounts) from ledger.checkpoint) c (total)
  where total <> 0;
$$;

-- Compares each system account's balance, which builds on the checkpoint, with the sum of all its entries. The sweep
-- has already added up the entries as far as the posting `p_swept_id`.
create function books.check_checkpoint(p_swept_id bigint) returns setof books.breach
language sql stable set search_path = '' as $$
  select 'SYSTEM_ACCOUNT_WRONG', name, format('The account holds %s, but its entries add up to %s.', balance, total)
  from ledger.system_balances() b, lateral (
    select coalesce(sum(amount), 0) from (
      select amount from books.swept_totals where account_id = b.id
      union all
      select amount from ledger.entries where posting_id > p_swept_id and account_id = b.id) parts
  ) source (total)
  where balance <> total;
$$;

-- Finds the cron jobs whose last two runs failed. For a job that runs less often than hourly, one failure is enough.
create function books.check_jobs() returns setof books.breach
language sql stable set search_path = '' set enable_seqscan = on as $$
  select 'JOB_FAILING', jobname, 'This job keeps failing: ' || left(messages[1], 300)
  from cron.job join (
    select jobid, array_agg(status order by runid desc) as statuses, array_agg(return_message order by runid desc) as messages
    from cron.job_run_details
    where status in ('succeeded', 'failed') and jobid in (select jobid from cron.job_run_details where status = 'failed')
    group by jobid
  ) runs using (jobid)
  where jobname like 'hazina-%' and statuses[1] = 'failed' and (statuses[2] = 'failed' or schedule not like '% * * * *');
$$;

-- A worker that dies cannot report it, so this notices when no reconciliation has finished for 26 hours. A sandbox is
-- left out, because it is rarely running at night.
create function books.check_reconciliation() returns setof books.breach
language sql stable set search_path = '' as $$
  select 'RECONCILIATION_FAILED', 'schedule',
    format('No reconciliation has finished since %s.', api.local_time(finished_at))
  from books.reconciliation where finished_at < now() - interval '26 hours' and not settings.is_sandbox();
$$;
