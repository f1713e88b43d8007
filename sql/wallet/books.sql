-- What the books and history are told about adjustments. See books/features.sql and history/tables.sql.

insert into history.causes (cause, reference_type) values ('adjustment', 'WALLET');

create function wallet.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select a.id, 'adjustment', leg.account_id, case a.direction when 'CREDIT' then leg.amount else -leg.amount end
  from wallet.adjustments a join wallet.wallets w on w.id = a.wallet_id,
    lateral (values (ledger.adjustments(), -a.amount), (w.account_id, a.amount)) leg (account_id, amount)
  where a.id = any (p_ids);
$$;

create function wallet.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from wallet.adjustments where id > p_after order by id limit p_limit;
$$;

-- A finding may name a wallet itself, as well as an adjustment of it.
create function wallet.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select user_id from wallet.wallets
  where id = any (p_ids || array(select wallet_id from wallet.adjustments where id = any (p_ids)));
$$;
