-- Drafted from sql/ by `deno task migrations`. Write by hand only in the two places that are marked for it:
-- a redraft keeps those.

-- Every request reads settings.sandbox first, so locking it lets those under way finish and holds new ones at
-- the door. If a lock is not free within moments, everything is let go again and the requests carry on.
do $$
begin
  perform set_config('lock_timeout', '300ms', true), set_config('check_function_bodies', 'off', true);
  for _ in 1..40 loop
    begin
      lock table settings.sandbox;
      return;
    exception when lock_not_available then
      perform pg_sleep(1);
    end;
  end loop;
  raise exception 'A long transaction, such as a backup, is in the way. Nothing has changed: try again later.';
end $$;

-- By hand, before the draft:
-- End of what is by hand.

CREATE OR REPLACE FUNCTION api.as_uuid (
  p_text text
)
  RETURNS uuid
  LANGUAGE plpgsql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
begin
  return case when p_text ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' then p_text::uuid end;
end $function$;

CREATE OR REPLACE FUNCTION books.require_no_interest (
  p_subject_id text
)
  RETURNS void
  LANGUAGE plpgsql
  STABLE
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
begin
  if api.as_uuid(p_subject_id) is not null then
    perform identity.require_not_party(user_id) from books.ask('parties', null::books.party, array[p_subject_id::uuid]);
  end if;
end $function$;

CREATE OR REPLACE FUNCTION ledger.subject_named (
  p_name text
)
  RETURNS uuid
  LANGUAGE plpgsql
  STABLE
  SET search_path TO ''
  AS $function$
begin
  return coalesce(
    api.as_uuid(p_name),
    (select subject_id from ledger.postings where id = (select posting_id from ledger.find_entry(p_name))));
end $function$;

CREATE OR REPLACE FUNCTION search.ids_among (
  p_subjects text[]
)
  RETURNS uuid[]
  LANGUAGE sql
  IMMUTABLE
  SET search_path TO ''
  AS $function$
  select array_remove(array(select api.as_uuid(s) from unnest(p_subjects) s), null);
$function$;

CREATE OR REPLACE FUNCTION treasury.move (
  p_kind            text,
  p_amount          ledger.amount,
  p_idempotency_key text,
  p_note            text,
  p_fee             ledger.amount DEFAULT 0
)
  RETURNS jsonb
  LANGUAGE plpgsql
  SECURITY DEFINER
  SET search_path TO ''
  AS $function$
declare
  v_movement treasury.movements;
  v_surplus numeric;
begin
  perform identity.require_super_admin();
  lock table treasury.movements in share row exclusive mode;
  select * into v_movement from treasury.movements
  where created_by = identity.actor_id() and idempotency_key = p_idempotency_key;
  if found then
    if (v_movement.kind, v_movement.amount, v_movement.fee, v_movement.note) <> (p_kind, p_amount, p_fee, p_note) then
      perform api.refuse('IDEMPOTENCY_KEY_REUSED');
    end if;
    return treasury.to_json(v_movement);
  end if;

  v_surplus := case p_kind when 'DRAWING' then (treasury.position() -> 'surplus')::numeric end;
  if p_fee > 0 and p_kind <> 'SETTLEMENT' then
    perform api.refuse_field('fee', 'is only for a SETTLEMENT');
  elsif p_amount > v_surplus then
    perform api.refuse('CUSTOMERS_NOT_COVERED', jsonb_build_object('surplus', greatest(v_surplus, 0)));
  end if;

  insert into treasury.movements (kind, amount, fee, note, created_by, idempotency_key)
  values (p_kind, p_amount, p_fee, p_note, identity.actor_id(), p_idempotency_key)
  returning * into v_movement;
  perform approvals.require_for_money('MOVEMENT_RECORDED', null, treasury.describe(v_movement), p_amount + p_fee,
    p_idempotency_key);
  perform treasury.post(v_movement, false);
  perform audit.record('MOVEMENT_RECORDED', v_movement.id::text,
    jsonb_build_object('kind', p_kind, 'amount', p_amount, 'fee', p_fee), p_note);
  return treasury.to_json(v_movement);
end $function$;

REVOKE ALL ON FUNCTION "api"."as_uuid"(text) FROM PUBLIC;

GRANT EXECUTE ON FUNCTION "api"."as_uuid"(text) TO "hazina_user";

insert into lockdown.guards (kind, name, statement) overriding system value values
  ('grant', 'execute on function api.as_uuid(text) to hazina_user', 'grant execute on function api.as_uuid(text) to hazina_user');

-- By hand, after the draft:
-- End of what is by hand.

create or replace function api.schema_version() returns bigint
language sql stable set search_path = '' return 20261220212157;

select lockdown.revoke_defaults();
