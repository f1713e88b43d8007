create function history.title(p_type ledger.entry_type) returns text
language plpgsql stable set search_path = '' as $$
begin
  return case p_type when 'PURCHASE' then 'Purchase Payment' else initcap(replace(p_type::text, '_', ' ')) end;
end $$;

-- An entry never changes. Only a payout's status does, and it is read from the payout.
create function history.status(p_posting ledger.postings) returns text
language plpgsql stable set search_path = '' as $$
begin
  if p_posting.cause <> 'payout-debited' then
    return 'COMPLETED';
  end if;
  return (
    select case status when 'COMPLETED' then 'COMPLETED' when 'REFUNDED' then 'FAILED' else 'PENDING' end
    from disbursement.payouts where id = p_posting.subject_id);
end $$;

create function history.to_json(p_entry ledger.entries) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_posting ledger.postings;
  v_reference_type text;
  v_reference_id uuid;
begin
  select * into strict v_posting from ledger.postings where id = p_entry.posting_id;
  v_reference_id := v_posting.subject_id;
  if v_posting.cause like 'payout-%' then
    v_reference_type := 'DISBURSEMENT';
  elsif v_posting.cause like 'escrow-%' then
    v_reference_type := 'ESCROW';
  else
    v_reference_type := 'WALLET';
    v_reference_id := (
      select (select id from wallet.wallets where account_id = e.account_id)
      from ledger.entries e where posting_id = v_posting.id and sequence is not null);
  end if;

  return jsonb_build_object(
    'id', ledger.entry_uuid(p_entry),
    'transactionRef', ledger.reference(p_entry),
    'type', p_entry.type,
    'direction', case when p_entry.amount > 0 then 'CREDIT' else 'DEBIT' end,
    'amount', abs(p_entry.amount),
    'displayAmount', p_entry.amount,
    'balanceAfter', p_entry.balance_after,
    'currency', 'TZS',
    'title', history.title(p_entry.type),
    'description', v_posting.description,
    'status', history.status(v_posting),
    'createdAt', api.local_time(p_entry.created_at),
    'referenceType', v_reference_type,
    'referenceId', v_reference_id);
end $$;

create function history.find(p_name text) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_entry ledger.entries := ledger.find_entry(p_name);
begin
  if v_entry.id is null then
    perform api.refuse('TRANSACTION_NOT_FOUND', jsonb_build_object('name', p_name));
  end if;
  return history.to_json(v_entry);
end $$;

create function history.count() returns integer
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select entry_count from ledger.accounts where owner_id = identity.user_id()), 0);
end $$;
