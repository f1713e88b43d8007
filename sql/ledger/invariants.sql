-- These hold for every role, the owner included.

create trigger append_only before update or delete or truncate on ledger.entries
for each statement execute function audit.refuse_rewrite();

create trigger append_only before update or delete or truncate on ledger.postings
for each statement execute function audit.refuse_rewrite();

create trigger never_removed before delete or truncate on ledger.accounts
for each statement execute function audit.refuse_rewrite();

-- A posting's legs are inserted by one statement. No leg is zero, so legs that balance are two or more.
-- Postings are never removed, so finding each one does a foreign key's work, once rather than for each leg.
create function ledger.require_sound_legs() returns trigger
language plpgsql set search_path = '' as $$
declare
  v_problem text;
  v_is_a_set boolean;
begin
  select min(posting_id) <> max(posting_id), case
    when sum(amount) <> 0 then 'The legs of a posting must sum to zero'
    when not exists (select from ledger.postings where id = min(legs.posting_id))
      then 'A posting needs legs, and legs a posting'
    when bool_or((account_id > 0) <> (sequence is not null) or (sequence is null) <> (balance_after is null))
      then 'Wallets keep a running balance, and system accounts do not'
  end into v_is_a_set, v_problem from legs;

  -- Grouping costs more than all of the above, so one posting alone is spared it.
  if v_is_a_set and v_problem is null then
    select case when sum(amount) <> 0 then 'The legs of a posting must sum to zero' else 'A posting needs legs, and legs a posting' end
    into v_problem from legs group by posting_id
    having sum(amount) <> 0 or not exists (select from ledger.postings where id = legs.posting_id offset 0) limit 1;
  end if;
  if v_problem is not null then
    raise check_violation using message = v_problem;
  end if;
  return null;
end $$;

create trigger legs_are_sound after insert on ledger.entries
referencing new table as legs
for each statement execute function ledger.require_sound_legs();

create trigger terms_are_fixed before update of id, owner_id on ledger.accounts
for each statement execute function audit.refuse_change();

create trigger terms_are_fixed before update of id, name on ledger.system_accounts
for each statement execute function audit.refuse_change();
