create function treasury.to_json(p_movement treasury.movements) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'movementId', p_movement.id,
    'kind', p_movement.kind,
    'amount', p_movement.amount,
    'fee', p_movement.fee,
    'note', p_movement.note,
    'createdBy', p_movement.created_by,
    'createdByName', identity.user_name(p_movement.created_by),
    'createdAt', api.local_time(p_movement.created_at),
    'reversedAt', api.local_time(p_movement.reversed_at));
$$;

create function treasury.list(p_page bigint, p_size integer, p_kind text default null, p_cursor text default null)
returns jsonb
language sql stable set search_path = '' as $$
  with matches as not materialized (select m, created_at, id from treasury.movements m where p_kind is null or kind = p_kind)
  select api.page(
    array(
      select treasury.to_json(m) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
        select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
        order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted), 'treasury.movements', p_kind is not null),
    p_page, p_size, p_cursor);
$$;

-- Posts a movement, or with `p_undo` its mirror image.
create function treasury.post(p_movement treasury.movements, p_undo boolean) returns void
language plpgsql set search_path = '' as $$
declare
  v_kind treasury.kinds := (select k from treasury.kinds k where name = p_movement.kind);
  v_legs ledger.leg[] := array[
    ledger.debit(v_kind.debit_account, p_movement.amount, 'TREASURY'),
    ledger.debit(ledger.selcom_fees(), p_movement.fee, 'TREASURY'),
    ledger.credit(v_kind.credit_account, p_movement.amount + p_movement.fee, 'TREASURY')
  ];
begin
  if p_undo then
    perform ledger.post('movement-reversed', p_movement.id, 'Reversal: ' || v_kind.description,
      array(select (account_id, -amount, type)::ledger.leg from unnest(v_legs)));
  else
    perform ledger.post('movement', p_movement.id, v_kind.description, v_legs);
  end if;
end $$;

create function treasury.describe(p_movement treasury.movements) returns text
language sql stable set search_path = '' as $$
  select format('%s: %s%s', description, api.shillings(p_movement.amount),
    ', with a fee of ' || api.shillings(nullif(p_movement.fee, 0)))
  from treasury.kinds where name = p_movement.kind;
$$;

-- Movements are recorded one at a time, so that two drawings cannot both take the same surplus.
create function treasury.move(
  p_kind text, p_amount ledger.amount, p_idempotency_key text, p_note text, p_fee ledger.amount default 0
) returns jsonb
language plpgsql security definer set search_path = '' as $$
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
end $$;

-- A mistake is undone even if that shows that customers are not covered: the books must say what is so.
create function treasury.reverse(p_id uuid, p_note text default null) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_movement treasury.movements;
begin
  perform identity.require_super_admin();
  lock table treasury.movements in share row exclusive mode;
  update treasury.movements set reversed_at = now() where id = p_id and reversed_at is null returning * into v_movement;
  if not found then
    perform api.refuse(case
      when exists (select from treasury.movements where id = p_id) then 'ALREADY_REVERSED' else 'MOVEMENT_NOT_FOUND'
    end);
  end if;

  perform approvals.require_for_money('MOVEMENT_REVERSED', p_id::text, 'Reverse ' || treasury.describe(v_movement),
    v_movement.amount + v_movement.fee);
  perform treasury.post(v_movement, true);
  perform audit.record('MOVEMENT_REVERSED', p_id::text,
    jsonb_build_object('kind', v_movement.kind, 'amount', v_movement.amount), p_note);
  return treasury.to_json(v_movement);
end $$;
