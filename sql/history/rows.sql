-- An entry never changes, but what it belongs to may, such as a payout that is still under way.
create function history.details_of(p_details_from text, p_subject_id uuid, p_type ledger.entry_type) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_details jsonb;
begin
  execute format('select %s($1, $2)', p_details_from::regproc) into v_details using p_subject_id, p_type;
  return coalesce(v_details, '{}');
end $$;

-- Entries as rows of history, in the order given. One statement serves them all: one for each would cost far more.
create function history.to_json(p_entries ledger.entries[]) returns jsonb[]
language plpgsql stable set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  return array(
    select jsonb_build_object(
      'id', ledger.entry_uuid(entry),
      'transactionRef', ledger.reference(entry),
      'type', e.type,
      'direction', case when e.amount > 0 then 'CREDIT' else 'DEBIT' end,
      'amount', abs(e.amount),
      'displayAmount', e.amount,
      'balanceAfter', e.balance_after,
      'currency', 'TZS',
      'description', p.description,
      'status', 'COMPLETED',
      'createdAt', api.local_time(e.created_at),
      'cursor', e.sequence,
      'referenceType', coalesce(c.reference_type, 'WALLET'),
      'referenceId', case
        when c.reference_type <> 'WALLET' then p.subject_id
        else (select id from wallet.wallets where account_id = case
          when e.account_id > 0 then e.account_id
          else (select account_id from ledger.entries where posting_id = p.id and sequence is not null)
        end)
      end,
      coalesce(c.subject_field, 'subjectId'), p.subject_id)
      || case when c.details_from is null then '{}' else history.details_of(c.details_from, p.subject_id, e.type) end
    from (select unnest(p_entries), generate_subscripts(p_entries, 1)) given (entry, place),
      lateral (select (entry).*) e,
      lateral (select * from ledger.postings where id = e.posting_id offset 0) p
      left join history.causes c on c.cause = split_part(p.cause, ':', 1)
    order by place);
end $$;

create function history.find(p_name text) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_entry ledger.entries := ledger.find_entry(p_name);
begin
  if v_entry.id is null then
    perform api.refuse('TRANSACTION_NOT_FOUND', jsonb_build_object('name', p_name));
  end if;
  return (history.to_json(array[v_entry]))[1];
end $$;

create function history.count() returns integer
language plpgsql stable set search_path = '' as $$
begin
  return coalesce((select entry_count from ledger.accounts where owner_id = identity.user_id()), 0);
end $$;
