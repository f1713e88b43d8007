-- Each account over some days, worked back from its balance now. Credits are positive, so that closing is opening,
-- less debits, plus credits.
create function reports.period(p_start_date date, p_end_date date) returns jsonb
language sql stable set search_path = '' as $$
  with days as (select *, day <= p_end_date as is_within from reports.days_from(p_start_date))
  select jsonb_build_object(
    'startDate', p_start_date,
    'endDate', p_end_date,
    'accounts', array(
      select jsonb_build_object(
        'name', name,
        'opening', balance - coalesce(sum(credits - debits), 0),
        'debits', coalesce(sum(debits) filter (where is_within), 0),
        'credits', coalesce(sum(credits) filter (where is_within), 0),
        'closing', balance - coalesce(sum(credits - debits) filter (where not is_within), 0))
      from ledger.balances() left join days on account_id = id group by id, name, balance order by id desc),
    'revenue', array(
      select jsonb_build_object('source', coalesce(reference_type, cause), 'amount', sum(credits - debits))
      from days left join history.causes using (cause) where account_id = ledger.revenue() and is_within
      group by coalesce(reference_type, cause) order by coalesce(reference_type, cause)));
$$;

create function reports.trial_balance(p_date date) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'date', p_date,
    'accounts', jsonb_agg(jsonb_build_object(
      'name', name, 'balance', closing, 'debit', greatest(-closing, 0), 'credit', greatest(closing, 0))),
    'total', sum(closing))
  from jsonb_to_recordset(reports.period(p_date, p_date) -> 'accounts') accounts (name text, closing numeric);
$$;
