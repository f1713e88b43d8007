create function transfers.to_json(p_transfer transfers.transfers) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'transferId', p_transfer.id,
    'status', case when p_transfer.completed_at is null then 'PENDING_OTP' else 'COMPLETED' end,
    'amount', p_transfer.amount,
    'fee', p_transfer.fee,
    'totalDebited', p_transfer.amount + p_transfer.fee,
    'currency', 'TZS',
    'recipientName', p_transfer.recipient_name,
    'recipientPhone', api.mask(p_transfer.recipient_phone),
    'note', p_transfer.note,
    'transactionRef', p_transfer.transaction_ref,
    'createdAt', api.local_time(p_transfer.created_at),
    'completedAt', api.local_time(p_transfer.completed_at));
$$;

create function transfers.get(p_id uuid) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_transfer transfers.transfers;
begin
  select * into v_transfer from transfers.transfers where id = p_id;
  if not found then
    perform api.refuse('TRANSFER_NOT_FOUND');
  end if;
  return transfers.to_json(v_transfer);
end $$;

-- Who can be paid at this number. Nobody and somebody who is frozen read the same. Enough of the name is given to
-- catch a wrong number, and too little to build a directory: the first two letters of each word.
create function transfers.recipient(p_phone text, out id uuid, out name text)
language plpgsql stable security definer set search_path = '' as $$
begin
  id := (identity.owners_of(p_phone))[1];
  if id = identity.user_id() then
    perform api.refuse('OWN_WALLET');
  elsif id is null or wallet.stopped_by(id) is not null or identity.is_backend(id) then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  end if;
  name := identity.user_name(id);
  if name <> api.mask(p_phone) then
    name := left(regexp_replace(name, '(\S{1,2})\S*', '\1***', 'g'), 26);
  end if;
end $$;

-- Checked when a transfer starts, and again when it is confirmed.
create function transfers.require_may_send(p_wallet wallet.wallets, p_amount numeric, p_fee numeric) returns void
language plpgsql set search_path = '' as $$
begin
  if not settings.value('transfersEnabled')::boolean then
    perform api.refuse('TRANSFERS_OFF');
  elsif p_amount > settings.number('maxWithdrawal') then
    perform api.refuse('AMOUNT_ABOVE_MAXIMUM', jsonb_build_object('limit', settings.number('maxWithdrawal')));
  end if;
  perform wallet.require_trusted_phone(p_wallet), disbursement.require_may_send(p_wallet, p_amount, p_amount + p_fee);
end $$;

-- Fixes the fee and the recipient, and issues the OTP. No money moves. The sender's own checks come first, so that
-- only someone who could pay finds out whose a number is.
create function transfers.initiate(
  p_idempotency_key text, p_phone text, p_amount ledger.amount, p_code jsonb, p_note text default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(p_phone, p_amount::text, p_note);
  v_fee numeric := settings.number('transferFee');
  v_transfer transfers.transfers;
  v_otp jsonb;
begin
  select * into v_transfer from transfers.transfers where sender_id = v_wallet.user_id and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_transfer.fingerprint, v_fingerprint);
    v_otp := otp.repeat(v_transfer.otp_token, p_code);
    perform transfers.require_may_send(v_wallet, p_amount, v_transfer.fee) where v_otp ->> 'sendTo' is not null;
    return jsonb_build_object('transfer', transfers.to_json(v_transfer), 'otp', v_otp);
  end if;

  perform transfers.require_may_send(v_wallet, p_amount, v_fee);
  insert into transfers.transfers (idempotency_key, fingerprint, recipient_id, recipient_phone, recipient_name, amount, fee, note)
  select p_idempotency_key, v_fingerprint, id, p_phone, name, p_amount, v_fee, p_note from transfers.recipient(p_phone)
  returning * into v_transfer;

  v_otp := otp.issue('TRANSFER', v_transfer.id, p_code);
  update transfers.transfers set otp_token = (v_otp ->> 'token')::uuid where id = v_transfer.id;
  return jsonb_build_object('transfer', transfers.to_json(v_transfer), 'otp', v_otp);
end $$;

create function transfers.name_with_phone(p_name text, p_phone text) returns text
language sql stable set search_path = ''
return concat_ws(' ', nullif(p_name, api.mask(p_phone)), api.mask(p_phone));

-- Only the sender's wallet is locked. Posting takes both accounts in one order, so opposing transfers cannot deadlock.
create function transfers.post(p_id uuid) returns void
language plpgsql security definer set search_path = '' as $$
declare
  v_transfer transfers.transfers;
  v_sender wallet.wallets := wallet.open(identity.user_id());
  v_recipient wallet.wallets;
  -- Anyone can call themselves anything, so their number goes with it.
  v_from text := transfers.name_with_phone(left(identity.user_name(v_sender.user_id), 26), identity.verified_phone(v_sender.user_id));
  v_posting_id bigint;
  v_told jsonb;
begin
  select * into strict v_transfer from transfers.transfers where id = p_id and sender_id = v_sender.user_id;
  v_recipient := wallet.open(v_transfer.recipient_id);
  v_posting_id := ledger.post('transfer', p_id,
    format('Transfer from %s to %s', v_from, transfers.name_with_phone(v_transfer.recipient_name, v_transfer.recipient_phone))
      || coalesce(': ' || v_transfer.note, ''),
    array[
      ledger.debit(v_sender.account_id, v_transfer.amount + v_transfer.fee, 'TRANSFER_OUT'),
      ledger.credit(v_recipient.account_id, v_transfer.amount, 'TRANSFER_IN'),
      ledger.credit(ledger.revenue(), v_transfer.fee, 'PLATFORM_FEE_COLLECTED')
    ]);
  -- The cap is checked only here, where it takes an OTP to find out, since it says something of another's balance.
  if (select is_closed or balance > settings.number('maxBalance') from ledger.accounts where id = v_recipient.account_id) then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  end if;

  select jsonb_object_agg(type, ledger.receipt(e)) into v_told from ledger.entries e where posting_id = v_posting_id;
  update transfers.transfers set completed_at = now(), transaction_ref = v_told ->> 'TRANSFER_OUT' where id = p_id
  returning * into v_transfer;

  perform notices.tell(v_sender.user_id, 'moneySent', jsonb_build_object('amount', v_transfer.amount,
    'name', transfers.name_with_phone(v_transfer.recipient_name, v_transfer.recipient_phone), 'reference', v_told -> 'TRANSFER_OUT'));
  perform notices.tell(v_recipient.user_id, 'moneyReceived',
    jsonb_build_object('amount', v_transfer.amount, 'from', v_from, 'reference', v_told -> 'TRANSFER_IN'));
  perform events.emit('transfer.completed',
    transfers.to_json(v_transfer) || jsonb_build_object('userId', v_sender.user_id, 'recipientId', v_recipient.user_id),
    array[v_sender.user_id, v_recipient.user_id], 'transferId');
end $$;

create function transfers.confirm(p_token uuid, p_code_hash text) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_id uuid := otp.subject_of(p_token, 'TRANSFER');
  v_transfer transfers.transfers;
  v_refusal jsonb;
begin
  select * into v_transfer from transfers.transfers where id = v_id for no key update;
  if not found then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  elsif v_transfer.completed_at is not null then
    perform api.refuse('ALREADY_PROCESSING');
  end if;
  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal is not null then
    return v_refusal;
  end if;

  perform transfers.require_may_send(v_wallet, v_transfer.amount, v_transfer.fee);
  if (transfers.recipient(v_transfer.recipient_phone)).id <> v_transfer.recipient_id then
    perform api.refuse('RECIPIENT_NOT_FOUND');
  end if;
  perform transfers.post(v_id);
  return transfers.get(v_id);
end $$;

-- See closing/close.sql. A transfer that was never confirmed moved nothing, and holds the recipient's number.
create function transfers.forget(p_user_id uuid) returns void
language sql set search_path = '' as $$
  delete from transfers.transfers where id = any (array(
    select id from transfers.transfers where (sender_id = p_user_id or recipient_id = p_user_id) and completed_at is null
    for update skip locked));
$$;
