-- Books a top-up whose payment was taken back.
create function collection.reverse(p_id uuid, p_note text default null) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_request collection.requests;
  v_recovered numeric;
begin
  perform identity.require_super_admin();
  perform books.require_no_interest(p_id::text);
  perform from wallet.wallets
  where user_id = (select user_id from collection.requests where id = p_id) for no key update;
  select * into v_request from collection.requests where id = p_id for no key update;
  if not found then
    perform api.refuse('COLLECTION_NOT_FOUND');
  elsif v_request.status <> 'COMPLETED' then
    perform api.refuse('NOT_CREDITED');
  elsif v_request.reversed_at is not null then
    perform api.refuse('ALREADY_REVERSED');
  end if;
  perform approvals.require_for_money('TOP_UP_REVERSED', p_id::text,
    format('Reverse a top-up of %s by %s', api.shillings(v_request.credited_amount), identity.user_name(v_request.user_id)),
    v_request.credited_amount);

  v_recovered := wallet.take_back(v_request.user_id, v_request.credited_amount, v_request.transaction_ref,
    ledger.selcom_collections(), 'top-up-reversed', p_id);
  update collection.requests set reversed_at = now(), recovered_amount = v_recovered, next_check_at = null
  where id = p_id
  returning * into v_request;

  perform books.withdraw_findings(p_id::text, 'TOP_UP_NO_LONGER_PAID');
  perform audit.record('TOP_UP_REVERSED', p_id::text,
    jsonb_build_object('amount', v_request.credited_amount, 'recovered', v_recovered), p_note);
  return collection.staff_json(v_request);
end $$;
