-- Statements overlap, and banks give a line no id that can be relied on. So a line is compared with the deposits that
-- we already have of its day and amount, and each of those can account for only one line of a file. That is how two
-- equal deposits are both credited, and neither twice.

-- SAME if nothing that both give differs. OTHER if they are surely two deposits. UNSURE if only the running balance
-- differs, which a bank may restate, or only the words beside the same reference.
create function deposits.compare(p_line deposits.line, p_known deposits.deposits) returns text
language plpgsql immutable set search_path = '' as $$
declare
  v_new text := deposits.squeezed(p_line.narration);
  v_old text := deposits.squeezed(p_known.narration);
  -- One export may cut a narration short.
  v_words_differ boolean := strpos(v_new, v_old) = 0 and strpos(v_old, v_new) = 0;
  v_references_differ boolean :=
    ltrim(deposits.squeezed(p_line.bank_reference), '0') <> ltrim(deposits.squeezed(p_known.bank_reference), '0');
begin
  return case
    when v_references_differ or p_line.named_user_id <> p_known.named_user_id then 'OTHER'
    when '00:00' not in (p_line.banked_at::time, p_known.banked_at::time)
      and date_trunc('minute', p_line.banked_at) <> date_trunc('minute', p_known.banked_at) then 'OTHER'
    when v_words_differ and v_references_differ is null
      and (p_line.named_user_id = coalesce(p_known.named_user_id, p_known.user_id)) is not true then 'OTHER'
    when v_words_differ and v_references_differ is null and p_line.balance <> p_known.balance then 'OTHER'
    when v_words_differ or p_line.balance <> p_known.balance then 'UNSURE'
    else 'SAME'
  end;
end $$;

-- What each line is: SEEN; NEW, for its named user; or a reason to leave it for staff. Its `id` is the deposit that it
-- was seen as, or that it would become.
create function deposits.weigh(p_lines deposits.line[]) returns setof deposits.weighed
language plpgsql set search_path = '' as $$
declare
  v_line deposits.line;
  v_group text;
  v_taken uuid[];
  v_seen_as uuid;
  v_likeness text;
  v_verdict text;
begin
  -- Lines that are the same as a deposit choose first.
  for v_line in
    select * from unnest(p_lines) l order by banked_at::date, amount, not exists (
      select from deposits.deposits d
      where (d.banked_at::date, d.amount) = (l.banked_at::date, l.amount) and deposits.compare(l, d) = 'SAME'), l.line
  loop
    if v_group is distinct from format('%s %s', v_line.banked_at::date, v_line.amount) then
      v_group := format('%s %s', v_line.banked_at::date, v_line.amount);
      v_taken := '{}';
    end if;

    select id, likeness into v_seen_as, v_likeness from deposits.deposits d, deposits.compare(v_line, d) likeness
    where (banked_at::date, amount) = (v_line.banked_at::date, v_line.amount) and id <> all (v_taken) and likeness <> 'OTHER'
    order by likeness, created_at limit 1;
    v_taken := array_remove(v_taken || v_seen_as, null);

    v_verdict := case
      when v_likeness = 'SAME' then 'SEEN'
      when v_likeness = 'UNSURE' then 'MAYBE_REPEATED'
      when v_line.named_user_id is null then 'NO_REFERENCE'
      when v_line.named_user_id in (identity.user_id(), identity.actor_id()) then 'OWN_ACCOUNT'
      else 'NEW'
    end;
    return next (v_line, v_verdict, case v_verdict when 'SEEN' then v_seen_as else gen_random_uuid() end)::deposits.weighed;
  end loop;
end $$;

-- Says what a statement would credit and, with `p_apply`, does it. Statements are applied one at a time.
create function deposits.read_statement(p_lines jsonb, p_file_hash text, p_apply boolean) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_most_new constant integer := 2000;
  v_weighed deposits.weighed[];
  v_each deposits.weighed;
  v_count integer;
  v_total numeric;
begin
  perform identity.require_super_admin();
  perform pg_advisory_xact_lock(hashtextextended('deposits', 0)) where p_apply;
  v_weighed := array(
    select w from deposits.weigh(array(
      select (line, date, amount, coalesce(narration, ''), reference, balance,
        -- No reference has an I, so none is made from the end of one cell and the start of the next.
        deposits.user_named_in(concat_ws(' I ', narration, reference)))::deposits.line
      from jsonb_to_recordset(p_lines)
        as given (line integer, date timestamp, amount ledger.amount, narration text, reference text, balance numeric))) w
    order by (w.line).line);

  select count(*), coalesce(sum((line).amount), 0) into v_count, v_total from unnest(v_weighed) where verdict = 'NEW';
  if (select count(*) from unnest(v_weighed) where verdict <> 'SEEN') > v_most_new then
    perform api.refuse_field('body', format('has more than %s new deposits. Send it in parts', v_most_new));
  end if;

  if p_apply then
    perform approvals.require_for_money('DEPOSITS_CREDITED', p_file_hash,
      format('Credit %s bank deposits, of %s in all', v_count, api.shillings(v_total)), v_total)
    where v_count > 0;
    perform ledger.lock_accounts(array(
      select account_id from wallet.wallets where user_id in (select (line).named_user_id from unnest(v_weighed) where verdict = 'NEW')));
    foreach v_each in array v_weighed loop
      continue when v_each.verdict = 'SEEN';
      insert into deposits.deposits (id, banked_at, amount, narration, bank_reference, balance, named_user_id, reason)
      select v_each.id, banked_at, amount, narration, bank_reference, balance, named_user_id, nullif(v_each.verdict, 'NEW')
      from unnest(array[v_each.line]);
      perform deposits.credit(v_each.id, (v_each.line).named_user_id) where v_each.verdict = 'NEW';
    end loop;
    perform audit.record('DEPOSITS_CREDITED', p_file_hash, jsonb_build_object('count', v_count, 'amount', v_total), null);
  end if;

  return jsonb_build_object('total', v_total, 'lines', array(
    select jsonb_build_object(
      'line', l.line, 'date', banked_at, 'amount', amount, 'narration', narration, 'verdict', verdict,
      'userId', named_user_id, 'userName', identity.user_name(named_user_id),
      'depositId', case when p_apply or verdict = 'SEEN' then id end)
    from unnest(v_weighed) w, unnest(array[w.line]) l));
end $$;
