-- What search is told about payouts. See search/find.sql.

create function disbursement.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'PAYOUT', id,
    format('Payout of %s by %s to %s', api.shillings(amount), identity.user_name(user_id), holder_name), array[user_id]
  from disbursement.payouts where id = any (p_ids);
$$;

create function disbursement.ids_named(p_q text, p_phone text, p_typed text) returns setof uuid
language sql stable set search_path = '' as $$
  (select id from disbursement.payouts
    where transid = upper(p_q) or support_ref = upper(p_q) or ltrim(upper(selcom_reference), '0') = ltrim(upper(p_q), '0')
      or reference = p_typed
    limit 20)
  union all
  (select id from disbursement.payouts where destination = coalesce(p_phone, upper(p_q)) order by created_at desc limit 5);
$$;
