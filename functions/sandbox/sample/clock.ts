/**
 * Postgres has no clock that can be set, so a trigger on each table moves a time as it is written. A ledger entry
 * is thus born on its day: it is never updated, its guards stay on, and its receipt has the right date.
 *
 * A deadline cannot go straight to the past, or a checkout would expire before its buyer paid. It waits a thousand
 * years ahead of its place until the month is over.
 */
import { setTimeout as sleep } from "node:timers/promises";
import { PostgresError, type TransactionSql } from "postgres";
import { z } from "zod";

const LOCK_ATTEMPTS = 40;
/** The lock was not free in time, or waiting for it made a deadlock. */
const LOCK_REFUSED = /^(55P03|40P01)$/;

/** In hours, which are the same length in every time zone. */
const PARKING = "interval '8766000 hours'";
const PARKED_FROM = `now() + ${PARKING} / 2`;

/** Names are quoted by Postgres. */
const Table = z.object({ name: z.string(), columns: z.string().array(), triggers: z.string().array() });
export type Table = z.output<typeof Table>;

/** Every table of ours that holds a time, with its triggers that are on. */
export async function findTimedTables(sql: TransactionSql): Promise<Table[]> {
  return Table.array().parse(
    await sql`
      select c.oid::regclass::text as name, json_agg(quote_ident(attname)) as columns,
        to_json(array(
          select quote_ident(tgname) from pg_trigger where tgrelid = c.oid and tgenabled = 'O' and not tgisinternal
        )) as triggers
      from pg_class c join pg_attribute on attrelid = c.oid
      where relnamespace in (select api.schemas()) and relkind = 'r'
        and atttypid = 'timestamptz'::regtype and attgenerated = '' and not attisdropped
      group by c.oid order by 1`,
  );
}

/**
 * Every request reads settings.sandbox first, so they wait at the door, as they do for a migration. A scheduled
 * job takes its tables in an order of its own, so we let go of everything rather than wait long for one.
 */
export async function holdEveryoneElse(sql: TransactionSql, tables: Table[]): Promise<void> {
  const names = ["settings.sandbox", ...tables.map(({ name }) => name)].join(", ");
  for (let attempt = 1;; attempt++) {
    try {
      await sql.savepoint((sql) =>
        sql.unsafe(`set local lock_timeout = '300ms'; lock table ${names}; set local lock_timeout to default`)
      );
      return;
    } catch (error) {
      const isBusy = error instanceof PostgresError && LOCK_REFUSED.test(error.code);
      if (!isBusy || attempt === LOCK_ATTEMPTS) throw error;
      await sleep(300);
    }
  }
}

/** `sample.moment` is the step's place in the month, and `sample.began` is when it really began. */
function moveColumn(column: string): string {
  return `
    if new.${column} >= now() and new.${column} < ${PARKED_FROM} and new.${column} is distinct from old.${column} then
      new.${column} := current_setting('sample.moment')::timestamptz + case
        when new.${column} > clock_timestamp() then new.${column} - now() + ${PARKING}
        else greatest(new.${column} - current_setting('sample.began')::timestamptz, interval '0')
      end;
    end if;`;
}

export async function turnClockBack(sql: TransactionSql, tables: Table[]): Promise<void> {
  const triggers = tables.map(({ name, columns }, index) => `
    create function sample_clock.move_${index}() returns trigger language plpgsql as $$
    begin ${columns.map(moveColumn).join("")}
      return new;
    end $$;
    create trigger sample_clock before insert or update on ${name}
    for each row execute function sample_clock.move_${index}();`);
  await sql.unsafe(`create schema sample_clock; ${triggers.join("")}`);
}

/** Putting a deadline in its place is no business event, so the table's own triggers do not hear of it. */
function unpark({ name, columns, triggers }: Table): string {
  const isParked = (column: string): string => `(${column} >= ${PARKED_FROM} and isfinite(${column}))`;
  const rows = columns.map(isParked).join(" or ");
  const changes = columns.map((column) =>
    `${column} = case when ${isParked(column)} then ${column} - ${PARKING} else ${column} end`
  );
  const turn = (way: string): string =>
    triggers.map((trigger) => `alter table ${name} ${way} trigger ${trigger};`).join("");
  return `
    if exists (select from ${name} where ${rows}) then
      ${turn("disable")}
      update ${name} set ${changes.join(", ")} where ${rows};
      ${turn("enable")}
    end if;`;
}

export async function restoreClock(sql: TransactionSql, tables: Table[]): Promise<void> {
  await sql.unsafe(`
    set constraints all immediate;
    drop schema sample_clock cascade;
    do $$ begin ${tables.map(unpark).join("")} end $$`);
}
