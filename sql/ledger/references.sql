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
