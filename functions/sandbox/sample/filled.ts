/** What the simulator does differently once the sandbox has its sample month. */
import type { ISql } from "postgres";
import { z } from "zod";
import { REGULAR_ID } from "./people.ts";

export async function isFilled(sql: ISql): Promise<boolean> {
  return (await sql`select from auth.users where id = ${REGULAR_ID}`).count > 0;
}

/**
 * The float before the payouts that the simulator knows it paid, or undefined in an unfilled sandbox. The month
 * records its fundings, so from then on the books expect a float. The simulator has no bank, and takes the
 * admins' word for fundings, for charges, and for a stuck payout that they mark as paid.
 */
export async function fundedFloat(sql: ISql): Promise<number | undefined> {
  if (!await isFilled(sql)) return undefined;
  const [{ funded }] = await sql`
    select
      (select coalesce(sum(case kind when 'FLOAT_FUNDING' then amount else -amount end), 0) from treasury.movements
        where kind in ('FLOAT_FUNDING', 'GATEWAY_CHARGES') and reversed_at is null)
      - (select coalesce(sum(t.amount), 0) from sandbox.transfers t join disbursement.payouts using (transid)
        where result = 'AMBIGUOUS' and status = 'COMPLETED') as funded`;
  return Number(funded);
}

/** A channel's name is looked up again after a month, and a different one would stop its withdrawals. */
export async function sampleHolder(sql: ISql, destination: string): Promise<string | undefined> {
  const [channel] = await sql`
    select holder_name from channels.channels c join auth.users u on u.id = c.user_id
    where destination = ${destination} and raw_app_meta_data -> 'sample' = 'true' order by c.created_at limit 1`;
  return z.string().optional().parse(channel?.holder_name);
}
