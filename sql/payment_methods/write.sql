-- Each of these holds the caller's wallet lock, which makes the count and the single default exact.

-- The rules that a new method and a changed one share.
create function payment_methods.save(p_method payment_methods.methods) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_details jsonb := payment_methods.details_for(p_method.type, p_method.details);
  v_identity bytea := payment_methods.identity_of(p_method.type, v_details);
begin
  perform payment_methods.require_whole_address(p_method.billing_address);
  if exists (select from payment_methods.methods where identity = v_identity and id <> p_method.id) then
    perform api.refuse('PAYMENT_METHOD_EXISTS');
  end if;
  if p_method.is_default and not p_method.is_active then
    perform api.refuse('PAYMENT_METHOD_INACTIVE');
  elsif p_method.is_default then
    update payment_methods.methods set is_default = false, updated_at = now() where is_default and id <> p_method.id;
  end if;

  insert into payment_methods.methods as m (
    id, type, details, identity, billing_address, metadata, is_default, is_active)
  values (p_method.id, p_method.type, v_details, v_identity, p_method.billing_address, p_method.metadata,
    p_method.is_default, p_method.is_active)
  on conflict (id) do update set
    (type, details, identity, billing_address, metadata, is_default, is_active, updated_at) = (
      excluded.type, excluded.details, excluded.identity, excluded.billing_address, excluded.metadata,
      excluded.is_default, excluded.is_active, excluded.updated_at),
    is_verified = m.is_verified and m.identity = excluded.identity;
  return payment_methods.get(p_method.id);
end $$;

create function payment_methods.add(
  p_type payment_methods.type,
  p_details jsonb,
  p_billing_address jsonb default null,
  p_metadata jsonb default null,
  p_is_default boolean default false
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_limit constant integer := 20;
  v_method payment_methods.methods;
begin
  perform wallet.lock_mine();
  if (select count(*) from payment_methods.methods) >= v_limit then
    perform api.refuse('PAYMENT_METHOD_LIMIT_REACHED', jsonb_build_object('limit', v_limit));
  end if;
  v_method.id := gen_random_uuid();
  v_method.type := p_type;
  v_method.details := p_details;
  v_method.billing_address := p_billing_address;
  v_method.metadata := p_metadata;
  v_method.is_default := p_is_default;
  v_method.is_active := true;
  return payment_methods.save(v_method);
end $$;

-- Details and the address are merged into what is there, and metadata replaces it.
create function payment_methods.change(
  p_id uuid,
  p_type payment_methods.type default null,
  p_details jsonb default '{}',
  p_billing_address jsonb default null,
  p_metadata jsonb default null,
  p_is_default boolean default null,
  p_is_active boolean default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_method payment_methods.methods;
begin
  perform wallet.lock_mine();
  v_method := payment_methods.find(p_id);
  v_method.details := v_method.details || p_details;
  if p_type <> v_method.type and payment_methods.details_for(p_type, v_method.details) - 'gatewayMetadata' = '{}' then
    perform api.refuse_field('paymentMethodType', 'can only be changed together with details of the new type');
  end if;
  v_method.type := coalesce(p_type, v_method.type);
  v_method.billing_address :=
    coalesce(v_method.billing_address || p_billing_address, v_method.billing_address, p_billing_address);
  v_method.metadata := coalesce(p_metadata, v_method.metadata);
  v_method.is_active := coalesce(p_is_active, v_method.is_active);
  v_method.is_default := coalesce(p_is_default, v_method.is_default and v_method.is_active);
  return payment_methods.save(v_method);
end $$;

create function payment_methods.remove(p_id uuid) returns void
language plpgsql set search_path = '' as $$
begin
  perform wallet.lock_mine();
  perform payment_methods.find(p_id);
  delete from payment_methods.methods where id = p_id;
end $$;

-- See closing/close.sql.
create function payment_methods.forget(p_user_id uuid) returns void
language sql set search_path = '' as $$
  delete from payment_methods.methods where user_id = p_user_id;
$$;
