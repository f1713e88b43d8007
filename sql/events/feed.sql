-- Ids are drawn before their transactions commit, so a reader who went by them would skip an event that commits late.
-- An event is given its position only once it can be seen, by one reader at a time, so a late one simply comes later.
create function events.feed(p_size integer, p_after bigint default 0) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_last bigint;
begin
  select last_position into v_last from events.feed for update;
  if p_after > v_last then
    perform api.refuse_field('after', 'is further on than the feed has got. Start again without it');
  end if;

  with placed as (
    update events.events e set position = v_last + place
    from (
      select id, row_number() over (order by id) as place
      from (select id from events.events where position is null order by id limit p_size) oldest) next
    where e.id = next.id
    returning position)
  update events.feed set last_position = (select max(position) from placed) where exists (select from placed);

  return (
    select jsonb_build_object(
      'events', coalesce(jsonb_agg(events.to_json(e) order by position), '[]'),
      'next', coalesce(max(position), p_after)::text)
    from (select e, position from events.events e where position > p_after order by position limit p_size) page);
end $$;
