-- Stable, so that the balances, the totals and the rows all come from one snapshot.
create function history.period(
  p_from double precision, p_until double precision, p_most_rows integer, p_user_id uuid default identity.user_id()
) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_span history.span := history.span_of(p_user_id, p_from, p_until);
  v_opening numeric := coalesce(
    (select balance_after from ledger.entries where account_id = v_span.account_id and sequence = v_span.first - 1), 0);
begin
  if v_span.last - v_span.first + 1 > p_most_rows then
    perform api.refuse('STATEMENT_TOO_LONG',
      jsonb_build_object('rows', v_span.last - v_span.first + 1, 'limit', p_most_rows));
  end if;

  return (
    select jsonb_build_object(
      'holder', coalesce(identity.user_name(p_user_id), 'Customer'),
      'phone', identity.verified_phone(p_user_id),
      'items', orders.items_by_id(array_agg((select subject_id from ledger.postings where id = e.posting_id))),
      'walletId', (select id from wallet.wallets where account_id = v_span.account_id),
      'opening', v_opening,
      'moneyIn', coalesce(sum(e.amount) filter (where e.amount > 0), 0),
      'moneyOut', coalesce(-sum(e.amount) filter (where e.amount < 0), 0),
      'closing', v_opening + coalesce(sum(e.amount), 0),
      'rows', history.to_json(array_agg(e order by e.sequence)))
    from ledger.entries e
    where account_id = v_span.account_id and sequence between v_span.first and v_span.last);
end $$;
