-- During an upgrade the migration runs before the new edge functions are deployed. Until then the first release's
-- functions keep calling these, and expect rows with named fields and titles. The current functions call none of them.

create function history.in_words(p_rows jsonb) returns jsonb
language sql immutable set search_path = '' as $$
  select coalesce(jsonb_agg(jsonb_build_object(
    'id', parts -> 0, 'transactionRef', parts -> 1, 'type', parts -> 2, 'amount', abs(amount), 'displayAmount', amount,
    'direction', case when amount > 0 then 'CREDIT' else 'DEBIT' end, 'balanceAfter', parts -> 4, 'createdAt', parts -> 5,
    'description', parts -> 6, 'referenceType', parts -> 9, 'referenceId', parts -> 10, 'currency', 'TZS',
    'title', case parts ->> 2 when 'PURCHASE' then 'Purchase Payment' else initcap(replace(parts ->> 2, '_', ' ')) end,
    'status', coalesce(parts #>> '{11,status}', 'COMPLETED')) || coalesce(bare -> 'more', '{}') order by place), '[]')
  from jsonb_array_elements(p_rows) with ordinality given (bare, place),
    lateral (select bare -> 'parts', (bare #> '{parts,3}')::numeric) split (parts, amount);
$$;

create function history.search(
  p_page bigint, p_size integer, p_from double precision default null, p_until double precision default null,
  p_type ledger.entry_type default null, p_direction text default null, p_q text default null
) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_set(page, '{content}', history.in_words(page -> 'content'))
  from history.page(p_page, p_size, p_from, p_until, p_type, p_direction, p_q) page;
$$;

create function history.find(p_name text) returns jsonb
language sql stable set search_path = '' as $$
  select history.in_words(jsonb_build_array(history.row_named(p_name))) -> 0;
$$;

create function history.statement(p_from double precision, p_until double precision, p_most_rows integer) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_set(whole, '{rows}', history.in_words(whole -> 'rows')) from history.period(p_from, p_until, p_most_rows) whole;
$$;
