alter table history.causes enable row level security;
create policy "Anyone signed in reads how entries are shown" on history.causes for select to hazina_user using (true);

grant usage on schema history to hazina_user;
grant select on history.causes to hazina_user;
grant execute on function
  history.details_of, history.to_json, history.row_named, history.count,
  history.entries_before, history.span_of, history.page, history.period
to hazina_user;
grant execute on function history.in_words, history.search, history.find, history.statement to hazina_user;
