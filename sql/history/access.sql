grant usage on schema history to hazina_user;
grant execute on function
  history.to_json, history.find, history.count,
  history.entries_before, history.span_of, history.search, history.statement
to hazina_user;
