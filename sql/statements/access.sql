grant usage on schema statements to hazina_staff;
grant execute on function
  statements.payout_json, statements.day_start, statements.match_payouts, statements.compare_payouts
to hazina_staff;
