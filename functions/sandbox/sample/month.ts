import { arrivals, regularsMonth } from "./business/customers.ts";
import { handCredit, pendingApproval, treasury } from "./business/office.ts";
import { type Channels, merchantPayouts, withdrawals } from "./business/payouts.ts";
import { disputes, everydaySales, groupPurchases, laterPayments } from "./business/sales.ts";
import { everydayTopUps, troubledTopUps } from "./business/top-ups.ts";
import { transfers } from "./business/transfers.ts";
import type { Calendar } from "./calendar.ts";
import type { Cast } from "./people.ts";
import { Script, type Step } from "./script.ts";

/** They share one run of the dice, so a new kind of business goes last, where it changes none of the others. */
const BUSINESS: ((script: Script, cast: Cast, channels: Channels) => void)[] = [
  treasury,
  regularsMonth,
  everydayTopUps,
  troubledTopUps,
  withdrawals,
  merchantPayouts,
  everydaySales,
  disputes,
  groupPurchases,
  handCredit,
  pendingApproval,
  laterPayments,
  transfers,
];

export function planMonth(calendar: Calendar, cast: Cast): Step[] {
  const script = new Script(calendar);
  const channels = arrivals(script, cast);
  for (const write of BUSINESS) write(script, cast, channels);
  return script.inOrder();
}
