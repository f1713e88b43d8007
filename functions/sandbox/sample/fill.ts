import type { ISql, Sql } from "postgres";
import { z } from "zod";
import { calendarUntil } from "./calendar.ts";
import { findTimedTables, holdEveryoneElse, restoreClock, turnClockBack } from "./clock.ts";
import { isFilled } from "./filled.ts";
import { planMonth } from "./month.ts";
import { type Cast, chooseCast, createAccounts } from "./people.ts";
import { run, RUNNER } from "./runner.ts";
import { AFTER, BEFORE } from "./surroundings.ts";

const Counts = z.record(z.string(), z.number());
type Counts = z.output<typeof Counts>;

/** One transaction, so all or nothing. Undefined if the sandbox has its month already. */
export async function fill(sql: Sql): Promise<{ cast: Cast; made: Counts } | undefined> {
  if (await isFilled(sql)) return undefined;
  return await sql.begin(async (sql) => {
    const tables = await findTimedTables(sql);
    await holdEveryoneElse(sql, tables);
    if (await isFilled(sql)) return undefined;

    const [{ now }] = await sql`select now()`;
    const calendar = calendarUntil(z.date().parse(now).getTime());
    const cast = await chooseCast(sql);
    await sql.unsafe(RUNNER + BEFORE);
    await createAccounts(sql, cast, calendar);

    await turnClockBack(sql, tables);
    await run(sql, planMonth(calendar, cast));
    await restoreClock(sql, tables);

    await sql.unsafe(AFTER);
    const made = await count(sql);
    await sql`drop schema sample cascade`;
    return { cast, made };
  });
}

async function count(sql: ISql): Promise<Counts> {
  const [counts] = await sql`
    with people as (select id from sample.people)
    select
      (select count(*) from auth.users where id in (table people) and phone is not null)::integer as customers,
      (select count(*) from merchants.merchants where user_id in (table people))::integer as merchants,
      (select count(*) from sample.top_ups)::integer as "topUps",
      (select count(*) from sample.payouts)::integer as payouts,
      (select count(*) from orders.orders where buyer_id in (table people))::integer as orders,
      (select count(*) from sample.movements)::integer as movements`;
  return Counts.parse(counts);
}
