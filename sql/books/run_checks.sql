-- One run checks what was posted since the last, with the wallets and requests that it touched. A row that was
-- changed by hand posts nothing, so each run also sweeps a slice of every table, round and round. Neither part
-- grows with the ledger.
create function books.run_checks() returns void
language plpgsql set search_path = '' set enable_seqscan = off set jit = off as $$
declare
  v_most_new constant integer := 100000;
  v_slice constant integer := 1000;
  v_at books.progress;
  v_final bigint;
  v_new bigint[];
  v_swept bigint;
  v_postings bigint[];
  v_accounts bigint[];
  v_requests uuid[];
begin
  select * into v_at from books.progress for update;
  v_final := ledger.final_posting_id();
  v_new := array(
    select id from ledger.postings where id > v_at.posting_id and id <= v_final order by id limit v_most_new);

  -- The sweep adds up what it reads, so it goes no further than where nothing more can appear.
  v_swept := case when v_at.swept_posting_id = v_at.summed_posting_id then v_at.swept_posting_id else 0 end;
  v_postings := array(
    select id from ledger.postings where id > v_swept and id <= coalesce(v_final, v_at.posting_id) order by id limit v_slice);
  delete from books.swept_totals where v_swept = 0;
  insert into books.swept_totals as swept
  select account_id, sum(amount) from ledger.entries where posting_id = any (v_postings) and account_id < 0 group by 1
  on conflict (account_id) do update set amount = swept.amount + excluded.amount;

  v_accounts := array(
    select id from ledger.accounts where id > coalesce(v_at.swept_account_id, 0) order by id limit v_slice);
  v_requests := books.sweep_requests(v_slice);

  perform books.report_condition(kind, subject_id, message) from (
    select * from books.check_postings(v_new || v_postings)
    union all
    select * from books.check_wallets(
      v_accounts || array(select account_id from ledger.entries where posting_id = any (v_new)))
    union all
    select * from books.check_requests(v_requests || array(select subject_id from ledger.postings where id = any (v_new)))
    union all
    select * from books.check_system_accounts()
    union all
    select * from books.check_checkpoint(coalesce(v_postings[cardinality(v_postings)], v_swept))
    where cardinality(v_postings) < v_slice
    union all
    select * from books.check_reconciliation()
    union all
    select * from books.check_jobs()
    union all
    select * from books.ask('standing_breaches', null::books.breach)
  ) breaches;

  -- A slice that came up short has no last element, which starts its sweep again.
  update books.progress set
    posting_id = coalesce(v_new[cardinality(v_new)], posting_id),
    swept_posting_id = v_postings[v_slice],
    summed_posting_id = v_postings[v_slice],
    swept_account_id = v_accounts[v_slice],
    checked_at = case when v_final is null then checked_at else now() end;
end $$;
