create function disbursement.staff_json(p_payout disbursement.payouts) returns jsonb
language sql stable set search_path = '' as $$
  select disbursement.to_json(p_payout) || wallet.owner_json(p_payout.user_id) || jsonb_build_object(
    'kind', p_payout.kind,
    'fullDestination', p_payout.destination,
    'selcomTransid', p_payout.transid,
    'selcomReference', p_payout.selcom_reference,
    'lastAnswer', p_payout.last_answer,
    'polls', p_payout.polls);
$$;

create function disbursement.search(
  p_page bigint, p_size integer, p_status disbursement.status default null,
  p_q text default null, p_phone text default null, p_typed text default null, p_cursor text default null,
  p_kind text default null, p_start_date date default null, p_end_date date default null
) returns jsonb
language plpgsql stable set search_path = '' set plan_cache_mode = force_custom_plan as $$
declare
  v_id uuid := ledger.subject_named(p_q);
  v_owners uuid[] := wallet.owners_of_phone(p_phone) || v_id;
  v_text text := upper(p_q);
  v_destination text := coalesce(p_phone, v_text);
begin
  return (
    with matches as not materialized (
      select p, created_at, id from disbursement.payouts p
      where (p_status is null or status = p_status) and (p_kind is null or kind = p_kind)
        and (p_start_date is null or created_at >= api.day_start(p_start_date))
        and (p_end_date is null or created_at < api.day_start(p_end_date + 1))
        and (p_q is null or id = v_id or user_id = any (v_owners) or destination = v_destination
          or support_ref = v_text or transid = v_text or reference = p_typed))
    select api.page(
      array(
        select disbursement.staff_json(p) || jsonb_build_object('cursor', api.cursor(created_at, id)) from (
          select * from matches where (created_at, id) < (api.cursor_time(p_cursor), api.cursor_id(p_cursor))
          order by created_at desc, id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page),
      api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'disbursement.payouts', num_nonnulls(p_status, p_q, p_kind, p_start_date, p_end_date) > 0),
      p_page, p_size, p_cursor));
end $$;

create function disbursement.detail(p_id uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  select * into v_payout from disbursement.payouts where id = p_id;
  if not found then
    perform api.refuse('DISBURSEMENT_NOT_FOUND');
  end if;
  return disbursement.staff_json(v_payout) || jsonb_build_object(
    'network', disbursement.network(v_payout),
    'bankName', (select name from channels.banks where selcom_code = v_payout.bank),
    'postings', books.postings_of(p_id),
    'timeline', audit.timeline(p_id, v_payout.created_at, v_payout.status::text, coalesce(v_payout.settled_at, v_payout.debited_at)));
end $$;

-- The payout's network, spelt as a top-up's channel is: TIGO, not TIGOPESA.
create function disbursement.network(p_payout disbursement.payouts) returns text
language sql stable set search_path = ''
return coalesce(replace(p_payout.channel_type::text, 'TIGOPESA', 'TIGO'), api.usual_wallet(p_payout.destination), 'OTHER');

-- What the edge needs to ask Selcom about a payout that the caller may resolve.
create function disbursement.under_review(p_id uuid) returns jsonb
language plpgsql stable set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  perform identity.require_super_admin();
  perform books.require_no_interest(p_id::text);
  select * into v_payout from disbursement.payouts where id = p_id;
  if not found then
    perform api.refuse('DISBURSEMENT_NOT_FOUND');
  elsif v_payout.status <> 'MANUAL_REVIEW' then
    perform api.refuse('NOT_UNDER_REVIEW', jsonb_build_object('status', v_payout.status));
  end if;
  return jsonb_build_object('transid', v_payout.transid, 'channelType', v_payout.channel_type);
end $$;

-- `p_selcom_outcome` is what a query has just said: PAID, FAILED or UNKNOWN.
create function disbursement.resolve(p_id uuid, p_outcome text, p_note text, p_selcom_outcome text) returns jsonb
language plpgsql security definer set search_path = '' as $$
declare
  v_payout disbursement.payouts;
begin
  select * into v_payout from disbursement.payouts where id = p_id for no key update;
  perform disbursement.under_review(p_id);
  if disbursement.contradicts(p_selcom_outcome, p_outcome) then
    perform api.refuse('SELCOM_DISAGREES', jsonb_build_object('answer', lower(p_selcom_outcome)));
  end if;

  perform approvals.require_for_money('PAYOUT_RESOLVED', p_id::text,
    format('%s a payout of %s by %s', case p_outcome when 'COMPLETED' then 'Mark as paid' else 'Refund' end,
      api.shillings(v_payout.amount), identity.user_name(v_payout.user_id)),
    v_payout.total);
  perform disbursement.settle_late(v_payout, p_outcome = 'COMPLETED', 'The transfer could not be completed.');
  perform disbursement.keep_watching(p_id);
  perform audit.record('PAYOUT_RESOLVED', p_id::text,
    jsonb_build_object('outcome', p_outcome, 'amount', v_payout.total, 'selcom', p_selcom_outcome), p_note);
  return (select disbursement.staff_json(p) from disbursement.payouts p where id = p_id);
end $$;

create trigger alert_staff after update of status on disbursement.payouts
for each row when (new.status = 'MANUAL_REVIEW' and old.status <> new.status)
execute function notices.alert_staff('payout review');

create function disbursement.queues() returns setof books.queue
language sql stable set search_path = '' as $$
  select 'payoutsInReview', count(*) from disbursement.payouts where status = 'MANUAL_REVIEW';
$$;
