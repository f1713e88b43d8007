create function disbursement.usable_channel(p_id uuid) returns channels.channels
language plpgsql set search_path = '' as $$
declare
  v_channel channels.channels := channels.find(p_id);
begin
  if v_channel.status = 'DELETED' then
    perform api.refuse('CHANNEL_NOT_FOUND');
  elsif v_channel.status <> 'ACTIVE' or v_channel.activates_at > clock_timestamp() then
    perform api.refuse('CHANNEL_NOT_YET_ACTIVE');
  end if;
  return v_channel;
end $$;

-- Fixes the fees and the destination, and issues the OTP. No money moves.
-- With `p_may_recheck`, it may first give a channel to `recheck`, and wait to be called again.
create function disbursement.initiate(
  p_idempotency_key text, p_channel_id uuid, p_amount ledger.amount, p_code jsonb, p_may_recheck boolean default false
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_fingerprint bytea := api.fingerprint(p_channel_id::text, p_amount::text);
  v_channel channels.channels;
  v_payout disbursement.payouts;
  v_otp jsonb;
begin
  select * into v_payout from disbursement.payouts where kind = 'WITHDRAWAL' and idempotency_key = p_idempotency_key;
  if found then
    perform api.require_same_request(v_payout.fingerprint, v_fingerprint);
    if v_payout.status <> 'PENDING_OTP' then
      perform api.refuse('DUPLICATE_REQUEST');
    end if;
    v_otp := otp.repeat(v_payout.otp_token, p_code);
    -- A fresh code is a fresh chance to pay, so it must pass what the first one did.
    if v_otp ->> 'sendTo' is not null then
      perform wallet.require_trusted_phone(v_wallet);
      perform api.refuse('CHANNEL_HOLDER_CHANGED') from disbursement.usable_channel(p_channel_id) where has_new_holder;
      perform disbursement.require_payable(v_wallet, v_payout);
    end if;
    return jsonb_build_object('payout', disbursement.to_json(v_payout), 'otp', v_otp);
  end if;

  perform wallet.require_trusted_phone(v_wallet);
  perform disbursement.require_within_limits(p_amount);
  v_channel := disbursement.usable_channel(p_channel_id);
  if p_may_recheck and channels.needs_recheck(v_channel) then
    return jsonb_build_object('recheck', jsonb_build_object(
      'channelType', v_channel.type, 'destination', v_channel.destination, 'bank', v_channel.bank));
  elsif v_channel.has_new_holder then
    perform api.refuse('CHANNEL_HOLDER_CHANGED');
  end if;

  insert into disbursement.payouts (
    kind, idempotency_key, fingerprint, amount, channel_type, destination, bank, holder_name)
  values ('WITHDRAWAL', p_idempotency_key, v_fingerprint, p_amount,
    channels.type_to_pay(v_channel), v_channel.destination, v_channel.bank, v_channel.holder_name)
  returning * into v_payout;
  perform disbursement.require_payable(v_wallet, v_payout);

  v_otp := otp.issue('WITHDRAW', v_payout.id, p_code);
  update disbursement.payouts set otp_token = (v_otp ->> 'token')::uuid where id = v_payout.id;
  return jsonb_build_object('payout', disbursement.to_json(v_payout), 'otp', v_otp);
end $$;

-- Checks the OTP and debits the wallet. Only one call ever gets as far as being given the transfer to send.
create function disbursement.confirm(p_token uuid, p_code_hash text, p_timeout_ms integer) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.lock_mine();
  v_id uuid := otp.subject_of(p_token, 'WITHDRAW');
  v_payout disbursement.payouts;
  v_refusal jsonb;
begin
  select * into v_payout from disbursement.payouts where id = v_id and debited_at is null for no key update;
  if not found then
    perform api.refuse('ALREADY_PROCESSING');
  end if;

  v_refusal := otp.verify(p_token, p_code_hash);
  if v_refusal ->> 'refusal' = 'OTP_LOCKED' then
    update disbursement.payouts set status = 'FAILED', failure_reason = 'Too many wrong OTP codes were entered.'
    where id = v_payout.id;
  end if;
  if v_refusal is not null then
    return v_refusal;
  elsif v_payout.status = 'FAILED' then
    perform api.refuse('OTP_EXPIRED');
  end if;

  perform wallet.require_trusted_phone(v_wallet);
  perform disbursement.require_payable(v_wallet, v_payout);
  return disbursement.debit(v_payout.id, p_timeout_ms);
end $$;

create function disbursement.end_abandoned() returns void
language sql set search_path = '' as $$
  update disbursement.payouts set status = 'FAILED', failure_reason = 'It was not confirmed within a day.'
  where id = any (array(
    select id from disbursement.payouts where status = 'PENDING_OTP' and created_at <= now() - interval '1 day'
    order by created_at limit 10000 for no key update skip locked));
$$;
