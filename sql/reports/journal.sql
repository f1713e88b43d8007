-- One piece of the postings of some days, oldest first, after the posting `p_cursor`. Amounts are text, with a debit
-- positive, as an accountant's tools take them.
create function reports.journal(p_start_date date, p_end_date date, p_size integer, p_cursor bigint default 0)
returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan set jit = off as $$
declare
  v_first bigint;
  v_last bigint;
  v_after bigint;
  v_until bigint;
begin
  select min(first_posting_id), max(last_posting_id) into v_first, v_last
  from reports.days_from(p_start_date) where day <= p_end_date;
  v_after := greatest(p_cursor, v_first - 1);
  v_until := (select max(id) from (select id from ledger.postings where id > v_after and id <= v_last order by id limit p_size) piece);

  return jsonb_build_object(
    'next', case when v_until < v_last then v_until end,
    'progress', coalesce(round((v_until - v_first + 1.0) / (v_last - v_first + 1), 4), 1),
    'postings', array(
      select jsonb_build_object(
        'id', p.id, 'at', posted_at, 'cause', cause, 'subjectId', subject_id, 'description', description, 'legs', legs)
      from ledger.postings p, lateral (
        select api.local_time(min(e.created_at)) as posted_at,
          jsonb_agg(jsonb_build_array(
            coalesce((select name from ledger.system_accounts where id = e.account_id), 'WALLETS'),
            (select id from wallet.wallets where account_id = e.account_id),
            (-e.amount)::text) order by e.amount) as legs
        from ledger.entries e where posting_id = p.id) e
      where p.id > v_after and p.id <= v_until and posted_at::date between p_start_date and p_end_date
      order by p.id));
end $$;
