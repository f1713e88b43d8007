-- Undoes a credit whose money has gone back out of `p_source_account`. The wallet gives what it still holds, which is
-- returned, and the rest is a loss. It is then frozen, so that a person looks at it before anything more moves.
create function wallet.take_back(
  p_user_id uuid, p_amount numeric, p_receipt text, p_source_account bigint, p_cause text, p_subject_id uuid
) returns numeric
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets;
  v_recovered numeric;
begin
  select * into strict v_wallet from wallet.wallets where user_id = p_user_id for no key update;
  select least(balance, p_amount) into v_recovered from ledger.accounts where id = v_wallet.account_id;
  perform ledger.post(p_cause, p_subject_id, 'Reversal of top-up ' || p_receipt, array[
    ledger.debit(v_wallet.account_id, v_recovered, 'TOPUP_REVERSAL'),
    ledger.debit(ledger.losses(), p_amount - v_recovered, 'TOPUP_REVERSAL'),
    ledger.credit(p_source_account, p_amount, 'TOPUP_REVERSAL')
  ]);
  perform wallet.deactivate(v_wallet.id, 'A top-up was reversed: ' || p_receipt);
  perform notices.tell(p_user_id, 'topUpReversed', jsonb_build_object('amount', p_amount, 'taken', v_recovered, 'reference', p_receipt));
  return v_recovered;
end $$;
