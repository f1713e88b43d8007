import { z } from "zod";
import { invalidField, Refusal } from "../../_shared/refusal.ts";
import { clean } from "../../_shared/typed.ts";

/** In seconds since 1970. `until` is the first moment after the period. */
export interface Period {
  from?: number;
  until?: number;
}

/** In a query string an offset's plus often arrives as a space. */
const MOMENT =
  /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d(?::\d\d(?:\.\d{1,9})?)?)(?:(Z)|([+ -])(\d\d):?(\d\d)?)?)?$/i;
const Timestamp = z.iso.datetime({ offset: true });

/** A date covers its whole day, and a time its whole second. Without a zone, both are East African. */
function readMoment(typed: string): { start: number; end: number } {
  const [, date, time, utc, sign, hours, minutes = "00"] = MOMENT.exec(clean(typed)) ?? [];
  const offset = sign ? `${sign === "-" ? "-" : "+"}${hours}:${minutes}` : "+03:00";
  const timestamp = `${date}T${(time ?? "00:00").padEnd(8, ":00")}${utc ? "Z" : offset}`;
  if (!Timestamp.safeParse(timestamp).success) throw new Refusal("DATE_INVALID");
  const start = Date.parse(timestamp) / 1000;
  return { start, end: time ? Math.floor(start) + 1 : start + 86_400 };
}

export function readPeriod({ startDate, endDate }: { startDate?: string; endDate?: string }): Period {
  const from = startDate === undefined ? undefined : readMoment(startDate).start;
  const until = endDate === undefined ? undefined : readMoment(endDate).end;
  if (from !== undefined && until !== undefined && from >= until) {
    throw invalidField("startDate", "must not be after endDate");
  }
  return { from, until };
}
