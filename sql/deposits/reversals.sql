-- A cheque can bounce after we have credited it. This opens a finding for each credited deposit that one of the
-- statement's debits may be undoing. It moves no money, because only a person can be sure of the match.
create function deposits.report_taken_back(p_reversals deposits.line[]) returns void
language sql set search_path = '' as $$
  select books.report_event('DEPOSIT_MAYBE_REVERSED', d.id::text,
    format('The bank seems to have taken this deposit back on %s.', r.banked_at::date))
  from unnest(p_reversals) r
    join deposits.deposits d on d.amount = r.amount and d.banked_at > r.banked_at - interval '62 days'
  where d.status = 'CREDITED' and d.reversed_at is null
    and deposits.is_undone_by((0, d.banked_at, d.amount, d.narration, d.bank_reference, d.balance, d.user_id)::deposits.line, r);
$$;

-- Undoes a credit that the bank took back, or that should not have been made.
create function deposits.reverse(p_id uuid, p_note text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_deposit deposits.deposits;
begin
  perform identity.require_super_admin(), books.require_no_interest(p_id::text);
  select * into v_deposit from deposits.deposits where id = p_id for no key update;
  if not found then
    perform api.refuse('DEPOSIT_NOT_FOUND');
  elsif v_deposit.status <> 'CREDITED' then
    perform api.refuse('NOT_CREDITED');
  elsif v_deposit.reversed_at is not null then
    perform api.refuse('ALREADY_REVERSED');
  end if;
  perform approvals.require_for_money('DEPOSIT_REVERSED', p_id::text,
    format('Reverse a bank deposit of %s by %s', api.shillings(v_deposit.amount), identity.user_name(v_deposit.user_id)), v_deposit.amount);

  v_deposit.recovered_amount :=
    wallet.take_back(v_deposit.user_id, v_deposit.amount, v_deposit.transaction_ref, ledger.bank(), 'deposit-reversed', p_id);
  update deposits.deposits set reversed_at = now(), recovered_amount = v_deposit.recovered_amount where id = p_id
  returning * into v_deposit;
  perform books.withdraw_findings(p_id::text, 'DEPOSIT_MAYBE_REVERSED');
  perform events.emit('deposit.reversed', deposits.to_json(v_deposit), array[v_deposit.user_id], 'depositId');
  perform audit.record('DEPOSIT_REVERSED', p_id::text,
    jsonb_build_object('amount', v_deposit.amount, 'recovered', v_deposit.recovered_amount), p_note);
  return deposits.to_json(v_deposit);
end $$;
