-- The phone and the channel with which a saved method starts a top-up.
create function payment_methods.payer(p_id uuid, out channel collection.channel, out msisdn text)
language plpgsql stable set search_path = '' as $$
declare
  v_method payment_methods.methods := payment_methods.find(p_id);
begin
  msisdn := substring(v_method.details ->> 'phoneNumber' from '^\+(255[67][0-9]{8})$');
  channel := (case replace(v_method.details ->> 'mccMnc', '-', '_')
    when 'M_PESA' then 'MPESA'
    when 'AIRTEL_MONEY' then 'AIRTEL'
    when 'TIGO_PESA' then 'TIGO'
    when 'EZY_PESA' then 'TIGO'
    when 'HALO_PESA' then 'HALOPESA'
    when 'AZAM_PESA' then null
    else nullif(api.usual_wallet(msisdn), 'TTCL')
  end)::collection.channel;
  if not v_method.is_active or msisdn is null or channel is null then
    perform api.refuse('PAYMENT_METHOD_UNUSABLE');
  end if;
end $$;

-- A completed top-up proves its number, whether the app named the method or gave the number itself.
create function payment_methods.verify() returns trigger
language plpgsql set search_path = '' as $$
begin
  update payment_methods.methods set is_verified = true, updated_at = now()
  where user_id = new.user_id and details ->> 'phoneNumber' = '+' || new.msisdn and not is_verified;
  return null;
end $$;

create trigger verify_payment_method after update of status on collection.requests
for each row when (new.status = 'COMPLETED' and new.msisdn is not null)
execute function payment_methods.verify();
