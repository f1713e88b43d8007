create schema settings;
comment on schema settings is 'Hazina: fees, limits and timers that change without a deploy';

-- A row here makes the database a sandbox. Only supabase/seed.sql writes one.
create table settings.sandbox (
  enabled boolean primary key default true check (enabled)
);

create trigger once_a_sandbox_always_a_sandbox before update or delete or truncate on settings.sandbox
for each statement execute function audit.refuse_rewrite();

create table settings.entries (
  name text primary key,
  value jsonb not null,
  -- Both are null for a switch.
  lowest numeric,
  highest numeric,
  decimals integer not null default 0,
  may_be_off boolean not null default false,
  constraint value_in_range check (
    case jsonb_typeof(value)
      when 'boolean' then lowest is null
      when 'null' then may_be_off
      when 'number' then
        lowest is not null and value::numeric between lowest and highest and min_scale(value::numeric) <= decimals
      else false
    end)
);

insert into settings.entries (name, value, lowest, highest, decimals) values
  ('platformFee', '500', 0, 1000000, 2),
  ('selcomFee', '1500', 0, 1000000, 2),
  ('transferFee', '0', 0, 1000000, 2),
  ('escrowFeePercent', '5', 0, 100, 2),
  ('minTopUp', '1000', 1, 1e12, 0),
  ('maxTopUp', '5000000', 1, 1e12, 0),
  ('minWithdrawal', '1000', 1, 1e12, 0),
  ('maxWithdrawal', '5000000', 1, 1e12, 0),
  ('dailyWithdrawalLimit', '10000000', 0, 1e12, 0),
  ('dailySpendLimit', '10000000', 0, 1e12, 0),
  ('floatWarningLevel', '1000000', 0, 1e12, 0),
  ('payoutsPaused', 'false', null, null, 0),
  ('transfersEnabled', 'false', null, null, 0),
  ('orderNotices', 'true', null, null, 0),
  ('staffNeedSecondFactor', 'false', null, null, 0);

-- Amounts that are off until an admin sets them.
insert into settings.entries (name, value, lowest, highest, may_be_off)
select name, 'null', 0, 1e12, true from unnest(array['approvalThreshold', 'dailyTopUpLimit', 'maxBalance']) name;

-- Counts and rates.
insert into settings.entries (name, value, lowest, highest)
select name, to_jsonb(value), 1, 1000000 from (values
  ('otpAttempts', 3),
  ('otpSendsPerTenMinutes', 10),
  ('otpFailuresPerDay', 15),
  ('maxChannels', 5),
  ('payoutMaxPolls', 20),
  ('bulkPayoutsPerMinute', 1000),
  ('readsPerMinute', 60),
  ('movesPerMinute', 10),
  ('adminPerMinute', 30),
  ('consolePerMinute', 600),
  ('merchantPerMinute', 600)
) counts (name, value);

-- Durations, of up to a year.
insert into settings.entries (name, value, lowest, highest, may_be_off)
select name, coalesce(to_jsonb(value), 'null'), 1, 31536000, value is null from (values
  ('otpSeconds', 300),
  ('lookupTokenSeconds', 600),
  ('channelCoolingSeconds', 86400),
  ('channelAddWindowSeconds', null),
  ('channelRecheckSeconds', 2592000),
  ('cardHoldSeconds', null),
  ('collectionExpirySeconds', 1800),
  ('collectionPollSeconds', 10),
  ('payoutPollSeconds', 180),
  ('checkoutExpirySeconds', 900),
  ('installmentGraceSeconds', 604800),
  ('shipDeadlineSeconds', 1209600),
  ('autoReleaseSeconds', 1209600)
) durations (name, value);
