-- Statements overlap, and banks give a line no reliable id. So each line is compared with our stored deposits of the
-- same amount, and a stored deposit can match only one line of a file. If a file has two equal lines and we have one
-- such deposit, one line is a repeat and the other is new.

create function deposits.lines_of(p_lines jsonb) returns deposits.line[]
language sql stable set search_path = '' as $$
  select array(
    select (line, date, amount, coalesce(narration, ''), reference, balance,
      -- No reference has an I, so none is made from the end of one cell and the start of the next.
      deposits.user_named_in(concat_ws(' I ', narration, reference)))::deposits.line
    from jsonb_to_recordset(p_lines)
      as given (line integer, date timestamp, amount ledger.amount, narration text, reference text, balance numeric)
    order by line);
$$;

-- The bank's reference for a line, without punctuation or leading zeros. It is null if the column only repeats the
-- customer's HZ reference, which all their deposits share.
create function deposits.bank_key(p_reference text) returns text
language sql immutable set search_path = '' as $$
  select nullif(ltrim(key, '0'), '') from deposits.squeezed(p_reference) key where key !~ ('^HZ[' || deposits.alphabet() || ']{8}$');
$$;

-- Pairs each line with each stored deposit that it may repeat, closest first. `place` is the line's index in `p_lines`,
-- and `known_place` numbers the stored deposits from the oldest.
-- A `distance` of 1 or 2 means that they are the same deposit. 3 or 4 means that staff must decide: a bank may restate
-- a balance, reword a narration, or give the value date in place of the posting date.
create function deposits.likely_pairs(p_lines deposits.line[])
returns table (place integer, known_place integer, id uuid, distance integer)
language sql stable set search_path = '' set jit = off as $$
  with lines as materialized (
    select *, deposits.squeezed(narration) as words, deposits.bank_key(bank_reference) as key from unnest(p_lines) with ordinality
  ), known as materialized (
    select d.*, deposits.squeezed(narration) as words, deposits.bank_key(bank_reference) as key,
      row_number() over (order by created_at, id) as place
    from (select amount, min(banked_at)::date - 3 as since, max(banked_at)::date + 4 as until from lines group by 1) span
      join deposits.deposits d on d.amount = span.amount and d.banked_at >= since and d.banked_at < until
  ), pairs as (
    select l, d from lines l join known d on (d.amount, d.banked_at::date) = (l.amount, l.banked_at::date)
    union all
    select l, d from lines l join known d on (d.amount, d.key) = (l.amount, l.key)
    where length(l.key) >= 6 and abs(d.banked_at::date - l.banked_at::date) between 1 and 3)
  select (l).ordinality::integer, (d).place::integer, (d).id, distance
  from pairs, lateral (
    select case
      when (l).banked_at::date <> (d).banked_at::date then true
      when '00:00' in ((l).banked_at::time, (d).banked_at::time) then false
      -- One export may round to the minute.
      when (extract(second from (l).banked_at) = 0) <> (extract(second from (d).banked_at) = 0)
        then abs(extract(epoch from (l).banked_at - (d).banked_at)) >= 60
      else (l).banked_at <> (d).banked_at
    end,
    -- One export may cut a narration short.
    strpos((l).words, (d).words) = 0 and strpos((d).words, (l).words) = 0,
    (l).key = (d).key
  ) facts (times_differ, words_differ, has_same_key), lateral (
    select case
      when times_differ then case when has_same_key then 4 end
      when words_differ and has_same_key then 3
      when words_differ then case
        when (l).named_user_id = coalesce((d).named_user_id, (d).user_id) and ((l).balance <> (d).balance) is not true then 4
      end
      when (l).balance <> (d).balance then 3
      when (l).named_user_id is distinct from (d).named_user_id then 4
      when (l).words = (d).words then 1
      else 2
    end
  ) judged (distance)
  where ((l).key <> (d).key or (l).named_user_id <> (d).named_user_id) is not true and distance is not null
  order by 4, 1, 2;
$$;

-- Whether `p_reversal`, a debit, may be the bank taking this deposit back.
create function deposits.is_undone_by(p_deposit deposits.line, p_reversal deposits.line) returns boolean
language sql immutable set search_path = ''
return p_reversal.amount = p_deposit.amount and p_reversal.banked_at::date - p_deposit.banked_at::date between 0 and 60
  and (p_reversal.named_user_id = p_deposit.named_user_id
    or deposits.bank_key(p_reversal.bank_reference) = deposits.bank_key(p_deposit.bank_reference));

-- Gives each line a verdict: SEEN if we already have it, NEW if it can be credited to the user whose reference it has,
-- or else the reason to leave it for staff. `id` is the stored deposit's for a SEEN line, and a fresh one for any
-- other.
create function deposits.weigh(p_lines deposits.line[], p_reversals deposits.line[]) returns setof deposits.weighed
language plpgsql set search_path = '' as $$
declare
  v_pair record;
  v_distances integer[];
  v_seen_as uuid[];
  v_is_taken boolean[];
begin
  for v_pair in select * from deposits.likely_pairs(p_lines) loop
    continue when v_distances[v_pair.place] is not null or v_is_taken[v_pair.known_place];
    v_distances[v_pair.place] := v_pair.distance;
    v_seen_as[v_pair.place] := case when v_pair.distance <= 2 then v_pair.id end;
    v_is_taken[v_pair.known_place] := true;
  end loop;

  return query
  select p_lines[place], case
      when v_seen_as[place] is not null then 'SEEN'
      when v_distances[place] is not null or (length(key) >= 6 and copy > 1) then 'MAYBE_REPEATED'
      when exists (select from unnest(p_reversals) r where r.amount = l.amount and deposits.is_undone_by(p_lines[place], r))
        then 'MAYBE_REVERSED'
      when named_user_id is null then 'NO_REFERENCE'
      when named_user_id = identity.actor_id() then 'OWN_ACCOUNT'
      else 'NEW'
    end, coalesce(v_seen_as[place], gen_random_uuid())
  from (
    select *, ordinality::integer as place,
      row_number() over (partition by key, amount, named_user_id, balance order by v_distances[ordinality::integer], line) as copy
    from unnest(p_lines) with ordinality given, lateral (select deposits.bank_key(bank_reference)) keys (key)) l
  order by place;
end $$;
