/** What the stories have left out, going by the release's own catalogue and routes. */

/** Columns for which the stories need not store every allowed value. */
const EXEMPT = [
  // The published list has types that nothing posts.
  "ledger.entries.type",
];

const hazinaTables = (sql) =>
  sql`
    select c.oid, format('%I.%I', nspname, relname) as name
    from pg_class c join pg_namespace n on n.oid = relnamespace
    where relkind in ('r', 'p') and obj_description(n.oid, 'pg_namespace') like 'Hazina:%'`;

export async function emptyTables(sql) {
  const tables = await hazinaTables(sql);
  if (tables.length === 0) throw new Error("The catalogue lists no table of Hazina's");
  const empty = [];
  for (const { name } of tables) {
    if ((await sql.unsafe(`select from ${name} limit 1`)).length === 0) empty.push(name);
  }
  return empty;
}

/** Each value that an enum or a check allows a column, such as a status, and that no row has. */
export async function unusedValues(sql) {
  const allowed = await sql`
    with tables as (${hazinaTables(sql)})
    select t.name as table, attname as column, value
    from tables t join pg_attribute a on attrelid = t.oid, lateral (
      select enumlabel::text from pg_enum where enumtypid = atttypid
      union
      select (regexp_matches(definition, '''([^'']+)''', 'g'))[1]
      from pg_constraint c, pg_get_constraintdef(c.oid) definition
      where conrelid = t.oid and conkey = array[attnum] and definition like '%= ANY (ARRAY[%'
    ) allowed (value)`;
  const unused = [];
  for (const { table, column, value } of allowed) {
    if (EXEMPT.includes(`${table}.${column}`)) continue;
    const rows = await sql.unsafe(`select from ${table} where "${column}"::text = $1 limit 1`, [value]);
    if (rows.length === 0) unused.push(`${table}.${column} = ${value}`);
  }
  return unused;
}

/** The GET routes that no read uses. The document itself is left to surface.check.ts. */
export function unreadRoutes(document, reads) {
  const routes = Object.keys(document.paths).filter((route) => document.paths[route].get);
  const used = reads.map(({ path }) => {
    const [full] = (path.startsWith("/api/") ? path : `/api/v1${path}`).split("?");
    return routes.find((route) => route === full) ??
      routes.find((route) => new RegExp(`^${route.replace(/\{\w+\}/g, "[^/]+")}$`).test(full));
  });
  return routes.filter((route) => !used.includes(route) && route !== "/api/v1/openapi.json");
}
