-- These hold for every role, the owner included.

create trigger append_only before update or delete or truncate on ledger.entries
for each statement execute function audit.refuse_rewrite();

create trigger append_only before update or delete or truncate on ledger.postings
for each statement execute function audit.refuse_rewrite();

create trigger never_removed before delete or truncate on ledger.accounts
for each statement execute function audit.refuse_rewrite();

-- A posting's legs are inserted by one statement. No leg is zero, so legs that balance are two or more.
create function ledger.refuse_unbalanced() returns trigger
language plpgsql set search_path = '' as $$
begin
  if exists (select from inserted group by posting_id having sum(amount) <> 0) then
    raise check_violation using message = 'The legs of a posting must sum to zero';
  end if;
  return null;
end $$;

create trigger postings_balance after insert on ledger.entries
referencing new table as inserted
for each statement execute function ledger.refuse_unbalanced();
