create schema closing;
comment on schema closing is 'Hazina: closing a wallet, and the money that its owner leaves behind';

-- What was too small to withdraw, or came after the wallet was closed. It is still its owner's.
create table closing.unclaimed (
  id uuid primary key default gen_random_uuid(),
  user_id uuid not null references wallet.wallets (user_id),
  amount ledger.amount not null check (amount > 0),
  created_at timestamptz not null default now(),
  returned_at timestamptz,
  -- The user whose wallet it went to. Null if it was paid from the bank.
  returned_to uuid references wallet.wallets (user_id)
);

create index unclaimed_by_time on closing.unclaimed (created_at);
create index unclaimed_by_user on closing.unclaimed (user_id);

create trigger terms_are_fixed before update of id, user_id, amount on closing.unclaimed
for each statement execute function audit.refuse_change();
