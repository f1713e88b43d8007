-- Requests run as one of these roles. None can log in, bypass row-level security or be reached
-- through the Data API. Roles belong to the cluster, so they may outlive a dropped database.
do $$
begin
  if to_regrole('hazina_user') is null then
    create role hazina_user nologin;
  end if;
  if to_regrole('hazina_staff') is null then
    create role hazina_staff nologin in role hazina_user;
  end if;
  if to_regrole('hazina_backend') is null then
    create role hazina_backend nologin in role hazina_user;
  end if;
  execute format('grant hazina_user, hazina_staff, hazina_backend to %I', current_user);
end $$;
