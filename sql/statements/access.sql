grant usage on schema statements to hazina_staff;
grant execute on function
  statements.payout_json, statements.match_payouts, statements.compare_payouts
to hazina_staff;
