-- The books know no feature. A feature that moves money tells them about itself in its own books.sql, by
-- defining these functions in its schema. A request is whatever its postings have as their subject.
--
--   expected_legs(ids)           The legs that these requests should have posted, worked out afresh from how they stand.
--   request_ids(after, limit)    The ids of its requests in order, for the sweep.
--   parties(ids)                 The users who stand to gain or lose by these requests.
--   open_amounts()               Optional: what a system account should be holding for its open requests.
--   breaches(ids)                Optional: anything else that is wrong with these requests.
--   standing_breaches()          Optional, for any feature: whatever is wrong now, and is about no one request.

-- The rows that every feature's `p_hook` gives. `p_shape` is a null of their type.
create function books.ask(p_hook name, p_shape anyelement, p_ids uuid[] default null) returns setof anyelement
language plpgsql stable set search_path = '' as $$
declare
  v_function regproc;
begin
  for v_function in select api.hooks(p_hook) loop
    return query execute format('select * from %s(%s)', v_function, case when p_ids is not null then '$1' end)
    using p_ids, p_shape;
  end loop;
end $$;

-- Refuses a member of staff who has a part in this request or wallet.
create function books.require_no_interest(p_subject_id text) returns void
language plpgsql stable security definer set search_path = '' as $$
begin
  if api.as_uuid(p_subject_id) is not null then
    perform identity.require_not_party(user_id) from books.ask('parties', null::books.party, array[p_subject_id::uuid]);
  end if;
end $$;

-- The next slice of each feature's requests. A slice that comes up short starts that feature's sweep again.
create function books.sweep_requests(p_slice integer) returns uuid[]
language plpgsql set search_path = '' as $$
declare
  v_function text;
  v_slice uuid[];
  v_ids uuid[] := '{}'::uuid[];
begin
  for v_function in select api.hooks('request_ids')::text loop
    execute format('select array(select %s($1, $2))', v_function) into v_slice using
      coalesce((select last_id from books.sweeps where source = v_function), '00000000-0000-0000-0000-000000000000'),
      p_slice;
    insert into books.sweeps values (v_function, v_slice[p_slice])
    on conflict (source) do update set last_id = excluded.last_id;
    v_ids := v_ids || v_slice;
  end loop;
  return v_ids;
end $$;
