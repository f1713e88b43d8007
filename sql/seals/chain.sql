-- Carries the chain from `p_hash` over the postings after `p_after_id`, or from the first if that is null. Each step is
-- the SHA-256 of the hash so far and of one posting's line. docs/controls.md fixes that line: it can never change.
-- An entry without its posting, and a posting without its entries, each make a line too.
create function seals.chain(p_hash bytea, p_after_id bigint, p_until_id bigint) returns bytea
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan set jit = off as $$
declare
  v_after bigint := coalesce(p_after_id, -9223372036854775807);
  v_hash bytea := coalesce(p_hash, '');
  v_line text;
begin
  for v_line in
    select format('%s|%s|%s|%s%s', id, subject_id, to_json(cause), to_json(description), legs)
    from (select * from ledger.postings where id > v_after and id <= p_until_id) postings full join (
      select posting_id as id, string_agg(format('|%s,%s,%s,%s,%s,%s,%s', id, account_id,
        trunc(extract(epoch from created_at) * 1000000), sequence, type, amount, balance_after), '' order by id) as legs
      from ledger.entries where posting_id > v_after and posting_id <= p_until_id group by posting_id
    ) entries using (id)
    order by id
  loop
    v_hash := sha256(v_hash || convert_to(v_line, 'utf8'));
  end loop;
  return v_hash;
end $$;

-- Seals what has been posted since the last run, a thousand postings to a seal. Posting never waits for it.
create function seals.extend() returns void
language plpgsql set search_path = '' as $$
declare
  v_final bigint;
  v_last seals.seals;
  v_until bigint;
begin
  perform from seals.sweep for update;
  v_final := ledger.final_posting_id();
  select * into v_last from seals.seals order by posting_id desc limit 1;
  for _ in 1..200 loop
    select max(id) into v_until from (
      select id from ledger.postings where id > coalesce(v_last.posting_id, 0) and id <= v_final order by id limit 1000) next;
    exit when v_until is null;
    insert into seals.seals (posting_id, hash) values (v_until, seals.chain(v_last.hash, v_last.posting_id, v_until))
    returning * into v_last;
  end loop;
end $$;

-- Works out some of the seals again, about ten thousand postings' worth, round and round.
create function seals.sweep() returns void
language plpgsql set search_path = '' as $$
declare
  v_from bigint := (select posting_id from seals.sweep for update);
  v_before seals.seals;
  v_seal seals.seals;
begin
  select * into v_before from seals.seals where posting_id = v_from;
  for v_seal in select * from seals.seals where posting_id > coalesce(v_before.posting_id, 0) order by posting_id limit 500 loop
    if seals.chain(v_before.hash, v_before.posting_id, v_seal.posting_id) <> v_seal.hash then
      perform books.report_condition('LEDGER_ALTERED',
        format('postings %s to %s', coalesce(v_before.posting_id, 0) + 1, v_seal.posting_id),
        format('A row among these was changed, added or removed after they were sealed at %s.', api.local_time(v_seal.sealed_at)));
    end if;
    v_before := v_seal;
    exit when v_seal.posting_id - coalesce(v_from, 0) >= 10000;
  end loop;
  update seals.sweep set posting_id = nullif(v_before.posting_id, (select max(posting_id) from seals.seals));
end $$;

create function seals.latest() returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object('seal', posting_id || ':' || encode(hash, 'hex'), 'sealedAt', api.local_time(sealed_at))
  from (select) always left join (select * from seals.seals order by posting_id desc limit 1) last on true;
$$;
