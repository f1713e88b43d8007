-- What search is told about wallets and adjustments. See search/find.sql.

create function wallet.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select named_by, 'CUSTOMER', user_id, search.name_and_contact(user_id), array[user_id] from (
    select id, user_id from wallet.wallets where id = any (p_ids)
    union all
    select a.id, user_id from wallet.adjustments a join wallet.wallets w on w.id = wallet_id where a.id = any (p_ids)
  ) owners (named_by, user_id);
$$;
