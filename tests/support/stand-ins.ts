const SCHEMAS = ["auth", "vault", "net", "realtime", "cron"];

/** What the stand-ins define, as sorted lines, so that two databases can be compared. */
export async function describeStandIns(sql) {
  const lines = await sql`
    with schemas as (select * from pg_namespace where nspname = any (${SCHEMAS})),
      relations as (select * from pg_class where relnamespace in (select oid from schemas))
    select concat_ws(' ', nspname, nspowner::regrole, nspacl) from schemas
    union all
    select concat_ws(' ', oid::regclass, relowner::regrole, relacl, relrowsecurity, pg_get_indexdef(oid)) from relations
    union all
    select concat_ws(' ', table_schema, table_name, column_name, udt_name, is_nullable, column_default)
    from information_schema.columns where table_schema = any (${SCHEMAS})
    union all
    select concat_ws(' ', conrelid::regclass, pg_get_constraintdef(oid))
    from pg_constraint where conrelid in (select oid from relations)
    union all
    select concat_ws(' ', pg_get_functiondef(oid), proowner::regrole, proacl)
    from pg_proc where pronamespace in (select oid from schemas)
    union all
    select concat_ws(' ', rolname, rolsuper, rolcanlogin, rolcreaterole, rolcreatedb, rolbypassrls) from pg_roles
    union all
    select concat_ws(' ', member::regrole, 'is in', roleid::regrole) from pg_auth_members`.values();
  return lines.flat().sort();
}
