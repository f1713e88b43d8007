-- History is the wallet's own ledger entries, and no copy of them, so it cannot disagree with the balance.
create schema history;
comment on schema history is 'Hazina: a wallet''s entries, as its owner reads them';

-- How to show the entries of each cause. A feature adds the rows for its own.
create table history.causes (
  cause text primary key,
  -- What `referenceId` names: the posting's subject or, for WALLET, the wallet.
  reference_type text not null,
  -- A function from the subject's id to the row's status, for a cause whose rows are not always COMPLETED.
  status_from text,
  -- By entry type, where the title is not just the type in words.
  titles jsonb
);

-- The sequence numbers of a wallet's first and last entries in a period. If it has none, `last` is `first` - 1.
create type history.span as (account_id bigint, first integer, last integer);
