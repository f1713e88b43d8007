create function customers.link_staff_acts(p_log_ids bigint[]) returns void
language sql set search_path = '' as $$
  with acts as (select id, subject_id from audit.log where id = any (p_log_ids))
  insert into customers.staff_acts
  select unnest(user_ids), acts.id
  from search.hits(search.ids_among(array(select subject_id from acts))) join acts on subject_id = named_by::text
  on conflict do nothing;
$$;

create function customers.link_staff_act() returns trigger
language plpgsql security definer set search_path = '' as $$
begin
  perform customers.link_staff_acts(array[new.id]);
  return null;
end $$;

create trigger link_to_customers after insert on audit.log
for each row execute function customers.link_staff_act();
