create schema approvals;
comment on schema approvals is 'Hazina: what one super admin may not do alone';

-- An act that waits for a second super admin. Nothing of it has happened yet.
create table approvals.requests (
  id uuid primary key default gen_random_uuid(),
  -- The request as it was sent. Approving it sends it again, so that every check is made afresh.
  act jsonb not null,
  fingerprint bytea not null,
  idempotency_key text,
  -- What the audit log will call it, and what it is about.
  action text not null,
  subject_id text,
  summary text not null,
  amount numeric,
  note text,
  status text not null default 'PENDING' check (status in ('PENDING', 'APPROVED', 'REJECTED')),
  decided_by uuid,
  decision_note text,
  created_at timestamptz not null default now(),
  decided_at timestamptz,
  requested_by uuid not null default identity.user_id(),
  constraint approved_by_someone_else check (status <> 'APPROVED' or decided_by <> requested_by)
);

create index requests_by_time on approvals.requests (created_at);
create index requests_by_status on approvals.requests (status, created_at);
create index requests_by_admin on approvals.requests (requested_by, action, idempotency_key);

create trigger terms_are_fixed before update of requested_by, act, action, subject_id, summary, amount
on approvals.requests
for each statement execute function audit.refuse_change();

create trigger alert_staff after insert on approvals.requests
for each row execute function notices.alert_staff('approval');

-- The money that each admin has decided on lately, whether or not approvals were on.
create table approvals.decisions (
  id bigint generated always as identity primary key,
  admin_id uuid not null,
  amount numeric not null,
  decided_at timestamptz not null default now()
);

create index decisions_by_admin on approvals.decisions (admin_id, decided_at);
