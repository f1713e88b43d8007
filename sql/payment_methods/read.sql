create function payment_methods.to_json(p_method payment_methods.methods) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'paymentMethodId', p_method.id,
    'ownerId', p_method.user_id,
    'ownerUserName', identity.user_name(p_method.user_id),
    'paymentMethodType', p_method.type,
    'details', p_method.details,
    'billingAddress', p_method.billing_address,
    'metadata', p_method.metadata,
    'isDefault', p_method.is_default,
    'isActive', p_method.is_active,
    'isVerified', p_method.is_verified,
    'createdAt', api.local_time(p_method.created_at),
    'updatedAt', api.local_time(p_method.updated_at));
$$;

create function payment_methods.find(p_id uuid) returns payment_methods.methods
language plpgsql stable set search_path = '' as $$
declare
  v_method payment_methods.methods;
begin
  select * into v_method from payment_methods.methods where id = p_id;
  if not found then
    perform api.refuse('PAYMENT_METHOD_NOT_FOUND');
  end if;
  return v_method;
end $$;

create function payment_methods.get(p_id uuid) returns jsonb
language sql stable set search_path = '' as $$
  select payment_methods.to_json(payment_methods.find(p_id));
$$;

create function payment_methods.list() returns jsonb
language sql stable set search_path = '' as $$
  select coalesce(jsonb_agg(payment_methods.to_json(m) order by created_at), '[]') from payment_methods.methods m;
$$;
