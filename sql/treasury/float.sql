-- The range in which the books expect Selcom's float to be, or null until a funding has been recorded.
--
-- It may be below the books by the payouts in flight, and by the fees that Selcom has taken and we have not yet
-- booked. Those are allowed for at what users were charged, and for five weeks, so that the allowance cannot grow
-- until it hides a theft.
create function treasury.expected_float() returns numrange
language sql stable set search_path = '' as $$
  select numrange(booked - in_flight - least(greatest(unbooked_fees, 0), recent_fees), booked, '[]')
  from (
    select
      -sum(balance) filter (where id = ledger.selcom_float()) as booked,
      sum(balance) filter (where id = ledger.payouts_in_flight()) as in_flight,
      sum(balance) filter (where id = ledger.selcom_fees())
        + (select sum(fee) from treasury.movements where reversed_at is null) as unbooked_fees
    from ledger.system_balances()
  ) books, lateral (
    select coalesce(sum(credits), 0) from reports.days_from(api.local_time(now())::date - 35)
    where account_id = ledger.selcom_fees() and cause = 'payout-settled'
  ) fees (recent_fees)
  where exists (select from treasury.movements where kind = 'FLOAT_FUNDING' and reversed_at is null);
$$;

-- Payouts go on while Selcom is being asked, so its answer may fit the books as they were then or as they are now.
create function treasury.record_float(p_balance numeric, p_expected_before numrange default null) returns void
language plpgsql set search_path = '' as $$
declare
  v_expected numrange := range_merge(p_expected_before, treasury.expected_float());
  v_level numeric := settings.number('floatWarningLevel');
begin
  update treasury.reported_float set balance = p_balance, read_at = now();
  if p_balance < v_level then
    perform books.report_condition('FLOAT_LOW', 'SELCOM_FLOAT', format(
      'The float at Selcom is %s, below the warning level of %s.', api.shillings(p_balance), api.shillings(v_level)));
  end if;
  if not v_expected @> p_balance then
    perform books.report_condition('FLOAT_DIFFERS', 'SELCOM_FLOAT', format(
      'Selcom reports a float of %s. By the books it should be from %s to %s.',
      api.shillings(p_balance), api.shillings(lower(v_expected)), api.shillings(upper(v_expected))));
  end if;
end $$;

create function treasury.record_float_refusal(p_answer text) returns void
language sql set search_path = '' as $$
  update treasury.reported_float set refused_at = now();
  select books.report_condition('FLOAT_LOW', 'SELCOM_FLOAT', 'Selcom refused a payout for lack of float: ' || p_answer);
$$;
