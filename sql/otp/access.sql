alter table otp.codes enable row level security;
create policy "No request reads a code's hash" on otp.codes using (false);

grant usage on schema otp to hazina_user;
grant execute on function otp.issue, otp.repeat, otp.subject_of, otp.verify to hazina_user;
