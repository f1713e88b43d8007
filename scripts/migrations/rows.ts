/** What differs between the rows that two new databases start with: settings, lists and the schedule. */
import type { Sql } from "postgres";
import { z } from "zod";

/** A column that defaults to the time is left out, since no two databases agree on it. */
const Table = z.object({ name: z.string(), columns: z.string().array(), key: z.string().array() });
type Table = z.output<typeof Table>;

/** Each column's value as a SQL literal. */
const Row = z.record(z.string(), z.string());
type Row = z.output<typeof Row>;

/** In the order in which they were made, so that a row comes after those that it refers to. */
async function tablesOf(sql: Sql): Promise<Table[]> {
  return Table.array().parse(
    await sql`
      select c.oid::regclass::text as name,
        array_agg(quote_ident(attname) order by attnum) as columns,
        coalesce(array_agg(quote_ident(attname) order by attnum) filter (where attnum = any (k.conkey)), '{}') as key
      from pg_class c
      join pg_attribute on attrelid = c.oid and attnum > 0 and not attisdropped and attgenerated = ''
      left join pg_attrdef d on (adrelid, adnum) = (attrelid, attnum)
      left join pg_constraint k on conrelid = c.oid and contype = 'p'
      where relkind = 'r' and obj_description(relnamespace, 'pg_namespace') like 'Hazina:%'
        and coalesce(pg_get_expr(adbin, adrelid), '') !~ 'now\\(\\)|clock_timestamp'
      group by c.oid order by c.oid`,
  );
}

/** A table's rows, keyed by the SQL condition that selects each, such as `name = 'platformFee'`. */
async function rowsOf(sql: Sql, { name, columns, key }: Table): Promise<Map<string, Row>> {
  const literals = columns.map((column) => `quote_nullable(${column}::text)`);
  const values = await sql.unsafe(`select ${literals} from ${name} order by ${key.join() || 1}`).values();
  const rows = values.map((row) =>
    Row.parse(Object.fromEntries(columns.map((column, at) => [column, row[at]])))
  );
  return new Map(rows.map((row) => [key.map((column) => `${column} = ${row[column]}`).join(" and "), row]));
}

function insertion({ name, columns }: Table, rows: Row[]): string[] {
  const values = rows.map((row) => `  (${Object.values(row).join(", ")})`).join(",\n");
  return values
    ? [`insert into ${name} (${columns.join(", ")}) overriding system value values\n${values};`]
    : [];
}

/** A value changes only where it is still the old one, so that an operator's own setting survives. */
function update({ name, columns }: Table, where: string, old: Row, row: Row): string[] {
  const changes = columns.filter((column) => old[column] !== row[column]).map((column) =>
    `${column} = case when ${column} is not distinct from ${old[column]} then ${
      row[column]
    } else ${column} end`
  );
  return changes.length > 0 ? [`update ${name} set ${changes.join(", ")}\nwhere ${where};`] : [];
}

async function diffSchedule(from: Sql, to: Sql): Promise<string[]> {
  const Jobs = z.tuple([z.string(), z.string()]).array();
  const jobsOf = async (sql: Sql) =>
    new Map(Jobs.parse(
      await sql`
        select quote_literal(jobname), format('select cron.schedule(%L, %L, %L);', jobname, schedule, command)
        from cron.job order by jobname`.values(),
    ));
  const [old, jobs] = [await jobsOf(from), await jobsOf(to)];
  return [
    ...[...old.keys()].filter((name) => !jobs.has(name))
      .map((name) => `select cron.unschedule(jobname) from cron.job where jobname = ${name};`),
    ...[...jobs].filter(([name, statement]) => old.get(name) !== statement).map(([, statement]) => statement),
  ];
}

/** The statements that give `from` the rows of `to`. Both must already have the same tables. */
export async function diffRows(from: Sql, to: Sql): Promise<string> {
  const deletions: string[] = [];
  const writes: string[] = [];
  for (const table of await tablesOf(to)) {
    const [old, rows] = [await rowsOf(from, table), await rowsOf(to, table)];
    const added: Row[] = [];
    for (const where of old.keys()) {
      if (!rows.has(where)) deletions.unshift(`delete from ${table.name} where ${where};`);
    }
    for (const [where, row] of rows) {
      const before = old.get(where);
      if (before) writes.push(...update(table, where, before, row));
      else added.push(row);
    }
    writes.push(...insertion(table, added));
  }
  return [...deletions, ...writes, ...await diffSchedule(from, to)].join("\n\n");
}
