-- The fields that a feature adds to a row, from the function that `history.causes` names. They are read afresh each
-- time because, unlike the entry, they can change: a pending payout is later paid or refunded.
create function history.details_of(p_details_from text, p_subject_id uuid, p_type ledger.entry_type) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_details jsonb;
begin
  execute format('select %s($1, $2)', p_details_from::regproc) into v_details using p_subject_id, p_type;
  return coalesce(v_details, '{}');
end $$;

-- Turns entries into rows of history, in the order given. A row's `parts` is a list, which Postgres builds far faster
-- than an object. functions/_shared/http/bare-rows.ts names the parts and adds the titles, so the two must agree on
-- their order. So must `history.in_words`.
create function history.to_json(p_entries ledger.entries[]) returns jsonb[]
language plpgsql stable set search_path = '' set plan_cache_mode = force_generic_plan as $$
begin
  return array(
    select jsonb_build_object('cursor', e.sequence, 'parts', jsonb_build_array(
      ledger.entry_uuid(entry), ledger.reference(entry), e.type, e.amount, e.balance_after, api.local_time(e.created_at),
      p.description, p.subject_id, c.subject_field, coalesce(c.reference_type, 'WALLET'),
      case
        when c.reference_type <> 'WALLET' then p.subject_id
        else coalesce((select id from wallet.wallets where account_id = case
          when e.account_id > 0 then e.account_id
          else (select account_id from ledger.entries where posting_id = p.id and sequence is not null)
        end), p.subject_id)
      end,
      case when c.details_from is not null then history.details_of(c.details_from, p.subject_id, e.type) end))
    from (select unnest(p_entries), generate_subscripts(p_entries, 1)) given (entry, place),
      lateral (select (entry).*) e,
      lateral (select * from ledger.postings where id = e.posting_id offset 0) p
      left join history.causes c on c.cause = split_part(p.cause, ':', 1)
    order by place);
end $$;

create function history.row_named(p_name text) returns jsonb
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
