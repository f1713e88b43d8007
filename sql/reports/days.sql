create function reports.add_up(p_after_id bigint, p_until_id bigint) returns setof reports.days
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan set jit = off as $$
begin
  return query
  select api.local_time(posted_at)::date, least(account_id, 0)::bigint, split_part(cause, ':', 1),
    coalesce(-sum(amount) filter (where amount < 0), 0), coalesce(sum(amount) filter (where amount > 0), 0), min(p.id), max(p.id)
  from ledger.postings p, lateral (
    select account_id, amount, min(created_at) over () as posted_at from ledger.entries where posting_id = p.id) e
  where p.id > p_after_id and p.id <= p_until_id
  group by 1, 2, 3;
end $$;

create function reports.catch_up() returns void
language plpgsql set search_path = '' as $$
declare
  v_from bigint := (select posting_id from reports.progress for update);
  v_to bigint := least(coalesce(ledger.final_posting_id(), v_from), v_from + 200000);
begin
  insert into reports.days as d select * from reports.add_up(v_from, v_to)
  on conflict (day, account_id, cause) do update set
    debits = d.debits + excluded.debits,
    credits = d.credits + excluded.credits,
    last_posting_id = excluded.last_posting_id;
  update reports.progress set posting_id = v_to where v_to > v_from;
end $$;

-- From that day to this moment. What the job has not reached yet is added up now.
create function reports.days_from(p_day date) returns setof reports.days
language sql stable set search_path = '' as $$
  select * from reports.days where day >= p_day
  union all
  select * from reports.add_up((select posting_id from reports.progress), 9223372036854775807) where day >= p_day;
$$;

-- Checks `reports.days` against the ledger. An account's balance now, less all its daily totals, must be zero.
create function reports.check_days() returns void
language sql set search_path = '' as $$
  select books.report_condition('REPORTS_WRONG', name, format('The daily totals of this account are out by %s.', opening))
  from jsonb_to_recordset(reports.period('-infinity', 'infinity') -> 'accounts') accounts (name text, opening numeric)
  where opening <> 0;
$$;
