create schema customers;
comment on schema customers is 'Hazina: all about one customer, for staff';

-- Whose money or account each entry of the audit log is about.
create table customers.staff_acts (
  user_id uuid,
  log_id bigint,
  primary key (user_id, log_id)
);
