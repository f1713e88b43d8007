-- What the books, history and search are told about transfers. See books/features.sql, history/tables.sql and search/find.sql.

insert into history.causes (cause, reference_type, subject_field, details_from)
values ('transfer', 'TRANSFER', 'transferId', 'transfers.history_details');

create function transfers.history_details(p_id uuid, p_type ledger.entry_type) returns jsonb
language plpgsql stable set search_path = '' as $$
begin
  return (select jsonb_build_object('platformFee', fee) from transfers.transfers where id = p_id and p_type = 'TRANSFER_OUT');
end $$;

create function transfers.expected_legs(p_ids uuid[]) returns setof books.leg
language sql stable set search_path = '' as $$
  select t.id, 'transfer', leg.account_id, leg.amount
  from transfers.transfers t, lateral (values
    ((select account_id from wallet.wallets where user_id = sender_id), -t.amount - fee),
    ((select account_id from wallet.wallets where user_id = recipient_id), t.amount),
    (ledger.revenue(), fee)
  ) leg (account_id, amount)
  where t.id = any (p_ids) and completed_at is not null;
$$;

create function transfers.request_ids(p_after uuid, p_limit integer) returns setof uuid
language sql stable set search_path = '' as $$
  select id from transfers.transfers where id > p_after order by id limit p_limit;
$$;

create function transfers.parties(p_ids uuid[]) returns setof books.party
language sql stable set search_path = '' as $$
  select unnest(array[sender_id, recipient_id]) from transfers.transfers where id = any (p_ids);
$$;

create function transfers.described(p_ids uuid[]) returns setof search.hit
language sql stable set search_path = '' as $$
  select id, 'TRANSFER', id,
    format('Transfer of %s from %s to %s', api.shillings(amount), identity.user_name(sender_id), identity.user_name(recipient_id)),
    array[sender_id, recipient_id]
  from transfers.transfers where id = any (p_ids) and completed_at is not null;
$$;
