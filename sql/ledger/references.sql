-- A reference spells out its entry's id, so finding the entry again needs no index of its own.

-- NXT-TXN-20260306-0001E240
create function ledger.receipt(p_entry ledger.entries) returns text
language plpgsql stable set search_path = '' as $$
declare
  v_digits text := upper(to_hex(p_entry.id));
begin
  return 'NXT-TXN-' || to_char(api.local_time(p_entry.created_at), 'YYYYMMDD-')
    || lpad(v_digits, greatest(length(v_digits), 8), '0');
end $$;

-- The receipt of the wallet's entry in a posting.
create function ledger.receipt_of(p_posting_id bigint) returns text
language plpgsql set search_path = '' as $$
begin
  return (select ledger.receipt(e) from ledger.entries e where posting_id = p_posting_id and account_id > 0);
end $$;

create function ledger.receipt_of(p_subject_id uuid, p_cause text) returns text
language sql set search_path = '' as $$
  select ledger.receipt_of(id) from ledger.postings where subject_id = p_subject_id and cause = p_cause;
$$;

-- #2026T123456
create function ledger.reference(p_entry ledger.entries) returns text
language plpgsql stable set search_path = '' as $$
begin
  return to_char(api.local_time(p_entry.created_at), '#YYYY"T"')
    || lpad(p_entry.id::text, greatest(length(p_entry.id::text), 6), '0');
end $$;

-- A version 8 UUID, which ends in the id.
create function ledger.entry_uuid(p_entry ledger.entries) returns uuid
language plpgsql immutable set search_path = '' as $$
begin
  return (left(md5(p_entry.id || ':' || p_entry.account_id), 12)
    || '80008000' || lpad(to_hex(p_entry.id), 12, '0'))::uuid;
end $$;

-- The entry that a reference, a receipt or an entry's UUID names, if the caller can see it.
create function ledger.find_entry(p_name text) returns ledger.entries
language plpgsql stable set search_path = '' as $$
declare
  v_name text := upper(ltrim(btrim(p_name), '#'));
  v_hex text := substring(v_name from '-([0-9A-F]{8,12})$');
  v_id bigint := coalesce(
    substring(v_name from '^[0-9]{4}T([0-9]{6,15})$')::bigint, ('x' || lpad(v_hex, 16, '0'))::bit(64)::bigint);
begin
  return (
    select e from ledger.entries e
    where id = v_id
      and v_name in (ltrim(ledger.reference(e), '#'), ledger.receipt(e), upper(ledger.entry_uuid(e)::text)));
end $$;

-- What a member of staff means by `p_name`: a request's own id, or any reference to one of its entries.
create function ledger.subject_named(p_name text) returns uuid
language plpgsql stable set search_path = '' as $$
begin
  return coalesce(
    api.as_uuid(p_name),
    (select subject_id from ledger.postings where id = (select posting_id from ledger.find_entry(p_name))));
end $$;
