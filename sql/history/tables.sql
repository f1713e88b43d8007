-- History is the wallet's own ledger entries, and no copy of them, so it cannot disagree with the balance.
create schema history;
comment on schema history is 'Hazina: a wallet''s entries, as its owner reads them';

-- How to show the entries of each cause. A feature adds the rows for its own. A cause that can recur for one subject is
-- numbered, as in escrow-held:2, and is listed here without its number.
create table history.causes (
  cause text primary key,
  -- What `referenceId` names: the posting's subject or, for WALLET, the wallet.
  reference_type text not null,
  -- A function from the subject's id and the entry's type to more fields of the row, such as its status and fees.
  details_from text,
  -- The field of the row that carries the subject's id, such as orderId.
  subject_field text
);

-- The sequence numbers of a wallet's first and last entries in a period. If it has none, `last` is `first` - 1.
create type history.span as (account_id bigint, first integer, last integer);
