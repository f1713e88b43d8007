-- A reference is HZ, seven characters at random, and a check character. No two of these characters look alike. There
-- are 23 of them, which is prime, so the check catches every wrong character and every swap of two.
create function deposits.alphabet() returns text
language sql immutable set search_path = '' return '34679ACDEFGHJKMNPQRTWXY';

create function deposits.new_reference() returns text
language sql set search_path = '' as $$
  with drawn as materialized (
    select place, get_byte(uuid_send(gen_random_uuid()), 0) % 23 as value from generate_series(1, 7) place)
  select 'HZ' || string_agg(substr(deposits.alphabet(), value + 1, 1), '' order by place)
    || substr(deposits.alphabet(), (sum(value * (place + 1)) % 23)::integer + 1, 1)
  from drawn;
$$;

-- The caller's own reference, which is made on first use and never changes.
create function deposits.my_reference() returns text
language plpgsql security definer set search_path = '' as $$
declare
  v_wallet wallet.wallets := wallet.open(identity.user_id());
  v_reference text;
begin
  perform wallet.require_active(v_wallet);
  loop
    select reference into v_reference from deposits.wallet_references where user_id = v_wallet.user_id;
    exit when found;
    insert into deposits.wallet_references values (v_wallet.user_id, deposits.new_reference()) on conflict do nothing;
  end loop;
  return v_reference;
end $$;

-- Only the letters and digits, in capitals.
create function deposits.squeezed(p_text text) returns text
language sql immutable set search_path = ''
return regexp_replace(upper(normalize(p_text, nfkc)), '[^A-Z0-9]', '', 'g');

-- Whose reference is somewhere in this text, in any case and spacing. Null if it has none, or those of two people.
create function deposits.user_named_in(p_text text) returns uuid
language plpgsql stable set search_path = '' as $$
begin
  return (
    select (array_agg(user_id))[1] from deposits.wallet_references
    where reference = any (array(
      select candidate[1] from regexp_matches(deposits.squeezed(p_text), '(HZ[' || deposits.alphabet() || ']{8})', 'g') candidate))
    having count(*) = 1);
end $$;
