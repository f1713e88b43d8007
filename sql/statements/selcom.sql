create function statements.payout_json(p_payout disbursement.payouts) returns jsonb
language sql stable set search_path = '' as $$
  select jsonb_build_object(
    'disbursementRequestId', p_payout.id,
    'transid', p_payout.transid,
    'reference', p_payout.selcom_reference,
    'amount', p_payout.amount,
    'status', p_payout.status,
    'sentAt', api.local_time(p_payout.debited_at));
$$;

-- Gives each line of Selcom's statement a verdict, and finds the payouts that it lacks. A line's `kind` is what
-- the file calls it: PAYOUT, CREDIT, CHARGE, FUNDING, FAILED or PENDING.
--
-- The planner cannot know how many lines there are. So no two sets are joined here: each line looks up its payout
-- by an index, and the rest is hashed or sorted.
create function statements.match_payouts(p_lines jsonb, p_start_date date, p_end_date date) returns jsonb
language sql stable set search_path = '' set jit = off as $$
  with lines as (
    select l.*, ltrim(upper(l.reference), '0') as bare_reference, own.id as own_id,
      coalesce(l.date::date, api.local_time(own.debited_at)::date) as day
    from jsonb_to_recordset(p_lines)
      as l (line integer, kind text, amount numeric, transid text, reference text, date text, description text)
    left join lateral (select id, debited_at from disbursement.payouts where transid = l.transid limit 1) own on true),

  period as (
    select api.day_start(coalesce(p_start_date, min(day))) as since,
      api.day_start(coalesce(p_end_date, max(day)) + 1) as until
    from lines),

  -- Selcom can pay up to 30 days late, so a line's reference is looked for among the payouts of the period and the 31
  -- days before it. References are compared without their leading zeros, which a spreadsheet drops.
  recent as not materialized (
    select p, p.* from disbursement.payouts p
    where created_at >= (select since - interval '31 days' from period) and created_at < (select until from period)),
  by_reference as (
    select jsonb_object_agg(ltrim(upper(selcom_reference), '0'), id order by created_at) as ids from recent
    where exists (select from lines where transid is null and bare_reference <> '')
      and (ltrim(upper(selcom_reference), '0') in (select bare_reference from lines where transid is null)) is true),

  paired as (
    select l.*, found.*, count(*) filter (where l.kind = 'PAYOUT') over (partition by found.id) as plain_lines,
      row_number() over (partition by found.id, l.kind, l.amount order by l.line) as copy
    from lines l left join lateral (
      select p as payout, p.id, p.status, p.amount as our_amount from disbursement.payouts p
      where p.id = case
        when l.transid is null then ((select ids from by_reference) ->> l.bare_reference)::uuid else l.own_id end
      limit 1) found on true),

  -- Words do not outweigh an id and an amount: "School fees" is a payout. Only one as small as its own
  -- charge can be mistaken for that, and then the first line is the payout.
  classed as (
    select *, case
      when kind = 'FUNDING' then case when id is null then 'CREDIT' else 'PAYOUT' end
      when kind = 'CHARGE' and transid is not null and id is null then 'PAYOUT'
      when kind = 'CHARGE' and amount = our_amount and (amount > (payout).selcom_fee or (plain_lines = 0 and copy = 1))
        then 'PAYOUT'
      when kind = 'CREDIT' and amount = our_amount then 'REVERSED'
      else kind
    end as class
    from paired),

  counted as (
    select *,
      count(*) filter (where class = 'PAYOUT') over (payout_lines order by amount <> our_amount, line) as payment,
      count(*) filter (where class = 'PAYOUT') over payout_lines
        - count(*) filter (where class = 'REVERSED') over payout_lines as times_paid,
      max(line) filter (where class in ('FAILED', 'REVERSED')) over payout_lines as last_denial
    from classed window payout_lines as (partition by id)),

  judged as (
    select id, payout, line, jsonb_build_object(
      'line', line, 'transid', transid, 'reference', reference, 'amount', amount, 'date', date,
      'description', description) as shown,
      case
        when status = 'COMPLETED' and times_paid <= 0 and line = last_denial then 'NOT_PAID'
        when class <> 'PAYOUT' then class
        when id is null then 'UNKNOWN'
        when payment > times_paid then 'REVERSED'
        when payment > 1 then 'PAID_TWICE'
        when status = 'REFUNDED' then 'REFUNDED'
        when status in ('PENDING_OTP', 'FAILED') then 'NEVER_SENT'
        when status <> 'COMPLETED' then 'STILL_HELD'
        when amount <> our_amount then 'AMOUNT_DIFFERS'
        else 'MATCHED'
      end as verdict
    from counted),

  listed as (
    select *, case
      when verdict in ('MATCHED', 'UNKNOWN') then lower(verdict)
      when verdict in ('CREDIT', 'CHARGE', 'FAILED', 'PENDING', 'REVERSED') then 'ignored'
      else 'different'
    end as list
    from judged)

  select jsonb_build_object(
    'period', (
      select jsonb_build_object('from', api.local_time(since), 'until', api.local_time(until)) from period
      where since is not null and until is not null),
    'matched', (select count(*) from listed where list = 'matched'),
    'unknown', array(select shown from listed where list = 'unknown' order by line),
    'different', array(
      select shown || jsonb_build_object('reason', verdict, 'payout', statements.payout_json(payout))
      from listed where list = 'different' order by line),
    'ignored', array(
      select shown || jsonb_build_object('reason', verdict) from listed where list = 'ignored' order by line),
    'missing', array(
      select statements.payout_json(p) from recent
      where status = 'COMPLETED'
        and debited_at >= (select since from period) and debited_at < (select until from period)
        and id not in (select id from listed where list in ('matched', 'different'))
      order by debited_at, id limit 10001));
$$;

create function statements.compare_payouts(
  p_lines jsonb, p_file_hash text, p_start_date date default null, p_end_date date default null
) returns jsonb
language plpgsql set search_path = '' as $$
declare
  v_report jsonb;
begin
  perform identity.require_super_admin();
  v_report := statements.match_payouts(p_lines, p_start_date, p_end_date);
  if (v_report #>> '{period,from}')::timestamp >= (v_report #>> '{period,until}')::timestamp then
    perform api.refuse_field('startDate', 'must not be after endDate. Each defaults to a day of the statement');
  elsif jsonb_array_length(v_report -> 'missing') > 10000 then
    perform api.refuse_field('startDate',
      'must be nearer to endDate: the statement lacks more than 10000 of the payouts in its period');
  end if;

  perform audit.record('STATEMENT_COMPARED', 'SELCOM', jsonb_build_object(
    'sha256', p_file_hash,
    'from', v_report #> '{period,from}',
    'until', v_report #> '{period,until}',
    'matched', v_report -> 'matched',
    'unknown', jsonb_array_length(v_report -> 'unknown'),
    'different', jsonb_array_length(v_report -> 'different'),
    'missing', jsonb_array_length(v_report -> 'missing')), null);
  return v_report;
end $$;
