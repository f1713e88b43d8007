-- Says what a statement would credit and, with `p_apply`, does it. Statements are applied one at a time.
create function deposits.read_statement(p_lines jsonb, p_reversals jsonb, p_file_hash text, p_apply boolean) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_most_new constant integer := 2000;
  v_reversals deposits.line[] := deposits.lines_of(p_reversals);
  v_weighed deposits.weighed[];
  v_each deposits.weighed;
  v_count integer;
  v_total numeric;
begin
  perform identity.require_super_admin();
  perform pg_advisory_xact_lock(hashtextextended('deposits', 0)) where p_apply;
  v_weighed := array(select w from deposits.weigh(deposits.lines_of(p_lines), v_reversals) w);

  select count(*), coalesce(sum((line).amount), 0) into v_count, v_total from unnest(v_weighed) where verdict = 'NEW';
  if (select count(*) from unnest(v_weighed) where verdict <> 'SEEN') > v_most_new then
    perform api.refuse_field('body', format('has more than %s new deposits. Send it in parts', v_most_new));
  end if;

  if p_apply then
    perform identity.require_not_party((line).named_user_id) from unnest(v_weighed) where verdict = 'NEW';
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
    perform deposits.report_taken_back(v_reversals);
    perform audit.record('DEPOSITS_CREDITED', p_file_hash, jsonb_build_object('count', v_count, 'amount', v_total), null);
  end if;

  return jsonb_build_object('total', v_total, 'lines', array(
    select jsonb_build_object(
      'line', l.line, 'date', banked_at, 'amount', amount, 'narration', narration, 'verdict', verdict,
      'userId', named_user_id, 'userName', identity.user_name(named_user_id),
      'depositId', case when p_apply or verdict = 'SEEN' then id end)
    from unnest(v_weighed) w, unnest(array[w.line]) l));
end $$;
