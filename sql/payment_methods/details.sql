-- Only the details that the type has. Refuses if a required one is missing.
create function payment_methods.details_for(p_type payment_methods.type, p_details jsonb) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_missing text;
begin
  select required_as into v_missing from payment_methods.fields
  where p_type = any (types) and required_as is not null and not p_details ? name order by id limit 1;
  if found then
    perform api.refuse('DETAIL_REQUIRED', jsonb_build_object('detail', v_missing));
  end if;
  return (
    select coalesce(jsonb_object_agg(name, p_details -> name), '{}')
    from payment_methods.fields where p_type = any (types) and p_details ? name);
end $$;

-- Letter case makes no difference, nor does CRDB_BANK against CRDB Bank, nor credit card against debit card.
create function payment_methods.identity_of(p_type payment_methods.type, p_details jsonb) returns bytea
language sql stable set search_path = '' as $$
  select api.fingerprint(variadic array_agg(
    name || '=' || coalesce(p_details -> name ->> 'fingerprint', lower(replace(p_details ->> name, '_', ' ')), '')
    order by name))
  from payment_methods.fields where p_type = any (types) and identifies;
$$;

create function payment_methods.require_whole_address(p_address jsonb) returns void
language plpgsql stable set search_path = '' as $$
declare
  v_missing jsonb := (
    select jsonb_object_agg('billingAddress.' || part, 'is required')
    from unnest(array['street', 'city', 'country']) part where not p_address ? part);
begin
  if v_missing is not null then
    perform api.refuse('VALIDATION_FAILED', v_missing);
  end if;
end $$;
