-- What customers are owed, what is held for them, and what is left. The ledger's credits are positive, so an asset
-- is turned round: here each part is positive when it is what its name says.
create function treasury.position() returns jsonb
language sql stable set search_path = '' as $$
  with parts as (
    select side, part, case side when 'held' then -balance else balance end as amount
    from ledger.balances() join (values
      ('WALLETS', 'owed', 'wallets'),
      ('ESCROW', 'owed', 'escrow'),
      ('PAYOUTS_IN_FLIGHT', 'owed', 'payoutsInFlight'),
      ('UNCLAIMED', 'owed', 'unclaimed'),
      ('SELCOM_COLLECTIONS', 'held', 'collections'),
      ('SELCOM_FLOAT', 'held', 'float'),
      ('BANK', 'held', 'bank'),
      ('OWNER_FUNDS', 'surplus', 'ownerFunds'),
      ('PLATFORM_REVENUE', 'surplus', 'revenue'),
      ('SELCOM_FEES', 'surplus', 'selcomFees'),
      ('MANUAL_ADJUSTMENTS', 'surplus', 'manualAdjustments'),
      ('LOSSES', 'surplus', 'losses')
    ) places (name, side, part) using (name)
  ), sides as (select side, sum(amount) as total, jsonb_object_agg(part, amount) as parts from parts group by side)
  select jsonb_object_agg(side, total) || jsonb_build_object(
    'parts', jsonb_object_agg(side, parts),
    'reportedFloat', (select balance from treasury.reported_float),
    'reportedFloatAt', (select api.local_time(read_at) from treasury.reported_float where balance is not null))
  from sides;
$$;

-- Finds customers' money that is not covered, and a float that has not been read for an hour. A sandbox is left out,
-- because it prints money and is rarely running for long.
create function treasury.standing_breaches() returns setof books.breach
language sql stable set search_path = '' as $$
  select * from (
    select 'CUSTOMERS_NOT_COVERED', 'treasury', format('Customers are owed %s more than we hold.', api.shillings(-surplus))
    from (select (treasury.position() -> 'surplus')::numeric) p (surplus) where surplus < 0
    union all
    select 'FLOAT_UNREAD', 'SELCOM_FLOAT', format('The float has not been read since %s.', api.local_time(read_at))
    from treasury.reported_float where read_at < now() - interval '1 hour'
  ) breaches where not settings.is_sandbox();
$$;
