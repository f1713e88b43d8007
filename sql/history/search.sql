-- How many of an account's entries came before a moment, given in seconds since 1970.
create function history.entries_before(p_account_id bigint, p_moment double precision) returns integer
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((
    select sequence from ledger.entries
    where account_id = p_account_id and sequence is not null and created_at < to_timestamp(p_moment)
    order by created_at desc limit 1), 0);
end $$;

-- A user's entries from `p_from` up to, and not including, `p_until`. Null leaves that end open.
create function history.span_of(p_user_id uuid, p_from double precision, p_until double precision)
returns history.span
language plpgsql stable set search_path = '' as $$
declare
  v_span history.span;
begin
  select id, 1, entry_count into v_span from ledger.accounts where owner_id = p_user_id;
  if not found then
    perform api.refuse('USER_NOT_FOUND') where p_user_id <> identity.user_id() and identity.user_name(p_user_id) is null;
    return (null::bigint, 1, 0)::history.span;
  end if;
  if p_from is not null then
    v_span.first := history.entries_before(v_span.account_id, p_from) + 1;
  end if;
  if p_until is not null then
    v_span.last := history.entries_before(v_span.account_id, p_until);
  end if;
  return v_span;
end $$;

-- Newest first. With no filter but dates, the count and any page follow from sequence numbers, without a scan.
create function history.page(
  p_page bigint,
  p_size integer,
  p_from double precision default null,
  p_until double precision default null,
  p_type ledger.entry_type default null,
  p_direction text default null,
  p_q text default null,
  p_cursor text default null,
  p_user_id uuid default identity.user_id()
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_generic_plan as $$
declare
  v_span history.span := history.span_of(p_user_id, p_from, p_until);
  v_skipped bigint := api.skipped(p_page, p_size, p_cursor);
  v_newest bigint := least(v_span.last, api.cursor_number(p_cursor) - 1);
  v_text text := lower(p_q collate "und-x-icu");
  v_named_id bigint := case when p_q is not null then (ledger.find_entry(p_q)).id end;
  -- Spelling out each row's reference is slow, so it is done only for text that could be part of one.
  v_may_be_reference boolean := p_q ~* '^#?[0-9]*T?[0-9]*$' and v_named_id is null;
  v_total bigint;
  v_entries ledger.entries[];
begin
  if num_nonnulls(p_type, p_direction, p_q) = 0 then
    v_total := v_span.last - v_span.first + 1;
    v_entries := array(
      select e from ledger.entries e
      where account_id = v_span.account_id and sequence between v_span.first and v_newest - v_skipped
      order by sequence desc limit p_size + 1);
  else
    with matches as (
      select e, sequence from ledger.entries e
      where account_id = v_span.account_id and sequence between v_span.first and v_span.last
        and (p_type is null or type = p_type)
        and (p_direction is null or (amount > 0) = (p_direction = 'CREDIT'))
        and (p_q is null or e.id = v_named_id
          or (select strpos(lower(description collate "und-x-icu"), v_text) > 0
              from ledger.postings where id = posting_id)
          or (v_may_be_reference and strpos(ledger.reference(e), upper(p_q)) > 0)))
    select count(*),
      array(select e from matches where sequence <= v_newest order by sequence desc limit p_size + 1 offset v_skipped)
    into v_total, v_entries from matches;
  end if;
  return api.page(history.to_json(v_entries), v_total, p_page, p_size, p_cursor);
end $$;
