create function books.close_finding(p_id uuid, p_note text) returns void
language plpgsql set search_path = '' as $$
declare
  v_finding books.findings;
begin
  perform identity.require_super_admin();
  update books.findings set closed_at = now() where id = p_id and closed_at is null returning * into v_finding;
  if not found then
    perform api.refuse('FINDING_NOT_FOUND');
  end if;
  perform books.require_no_interest(v_finding.subject_id);
  perform audit.record('FINDING_CLOSED', p_id::text,
    jsonb_build_object('kind', v_finding.kind, 'subjectId', v_finding.subject_id), p_note);
end $$;

-- The system accounts' entries, newest first. The published types see escrow from the payer's side, where a
-- hold is a debit and its end a credit, so that account's entries are shown turned round.
create function books.platform_page(
  p_page bigint, p_size integer, p_type text default null, p_cursor text default null
) returns jsonb
language sql stable set search_path = '' as $$
  with matches as not materialized (
    select e, id from ledger.entries e where account_id < 0 and (p_type is null or type::text = p_type))
  select api.page(
    array(
      select (history.to_json(array[e]))[1] || jsonb_build_object('cursor', (e).id, 'more', jsonb_build_object(
        'account', (select name from ledger.system_accounts where id = (e).account_id),
        'direction', case when shown > 0 then 'CREDIT' else 'DEBIT' end,
        'displayAmount', shown))
      from (
        select e from matches where id < api.cursor_number(p_cursor)
        order by id desc limit p_size + 1 offset api.skipped(p_page, p_size, p_cursor)) page,
        lateral (select case (e).account_id when ledger.escrow() then -(e).amount else (e).amount end) amounts (shown)),
    api.total((select count(*) from (select from matches limit api.most_counted() + 1) counted),
        'ledger.postings', p_type is not null),
      p_page, p_size, p_cursor);
$$;

-- Money that came in and went out through Selcom on each of the last East African days.
create function books.daily_totals(p_days integer) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_agg(jsonb_build_object(
    'date', day,
    'moneyIn', (
      select coalesce(sum(credited_amount), 0) from collection.requests
      where completed_at >= starts and completed_at < starts + interval '24 hours'),
    'moneyOut', (
      select coalesce(sum(amount), 0) from disbursement.payouts
      where status = 'COMPLETED' and settled_at >= starts and settled_at < starts + interval '24 hours')) order by day)
  from generate_series(0, p_days - 1) ago,
    lateral (select api.local_time(now())::date - ago) dates (day),
    lateral (select api.day_start(day)) moments (starts);
$$;

-- The postings of one request, oldest first, each with its legs.
create function books.postings_of(p_subject_id uuid) returns jsonb
language sql stable set search_path = '' as $$
  select to_jsonb(array(
    select jsonb_build_object('cause', cause, 'description', description, 'at', api.local_time(at), 'legs', legs)
    from ledger.postings p, lateral (
      select min(e.created_at) as at, jsonb_agg(jsonb_build_object(
        'account', coalesce((select name from ledger.system_accounts where id = e.account_id), 'WALLETS'),
        'userId', a.owner_id,
        'userName', identity.user_name(a.owner_id),
        'amount', e.amount,
        'transactionRef', ledger.reference(e)) order by e.amount) as legs
      from ledger.entries e left join ledger.accounts a on a.id = e.account_id where posting_id = p.id) e
    where subject_id = p_subject_id order by p.id));
$$;

create function books.queues() returns setof books.queue
language sql stable set search_path = '' as $$
  select 'findings', count(*) from books.findings where closed_at is null;
$$;
