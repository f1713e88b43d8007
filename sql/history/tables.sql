-- There are no tables. History is the wallet's own ledger entries, so it cannot disagree with the balance.
create schema history;
comment on schema history is 'Hazina: a wallet''s entries, as its owner reads them';

-- The sequence numbers of a wallet's first and last entries in a period. If it has none, `last` is `first` - 1.
create type history.span as (account_id bigint, first integer, last integer);
