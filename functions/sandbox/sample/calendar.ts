/**
 * The month is planned in business days, from 0 to `DAYS`, which is now. A business day is a seventh of a week's
 * trade, so it passes quickly on a Friday evening and hardly at all at night. That gives the same business
 * whenever the sandbox is filled, and still puts its peaks on the right days and hours.
 */
export const DAYS = 30;

const HOUR_MS = 3_600_000;
const EAST_AFRICA_MS = 3 * HOUR_MS;
/** Lets the last top-up be confirmed before now. */
const MARGIN_MS = 10 * 60_000;

/** From Sunday, and from midnight. */
const BY_WEEKDAY = [6, 9, 9, 10, 10, 14, 13];
const BY_HOUR = [1, 1, 1, 1, 1, 4, 15, 35, 55, 65, 70, 75, 85, 85, 70, 70, 80, 95, 100, 95, 75, 45, 20, 5];

const sum = (numbers: number[]): number => numbers.reduce((total, number) => total + number);
const ONE_DAY = sum(BY_WEEKDAY) * sum(BY_HOUR) / 7;

/** Gives the time of a business day, in milliseconds since 1970. */
export type Calendar = (day: number) => number;

export function calendarUntil(nowMs: number): Calendar {
  // Newest first. Each starts on the hour, and lasts `days` if it runs to its end.
  const hours: { startMs: number; startDay: number; days: number }[] = [];
  for (let endMs = nowMs - MARGIN_MS, day = DAYS; day >= 0;) {
    const startMs = Math.ceil(endMs / HOUR_MS - 1) * HOUR_MS;
    const local = new Date(startMs + EAST_AFRICA_MS);
    const days = BY_WEEKDAY[local.getUTCDay()] * BY_HOUR[local.getUTCHours()] / ONE_DAY;
    day -= days * (endMs - startMs) / HOUR_MS;
    hours.push({ startMs, startDay: day, days });
    endMs = startMs;
  }
  return (day) => {
    const hour = hours.find(({ startDay }) => startDay <= day);
    if (!hour) throw new RangeError(`Day ${day} is before the month`);
    return Math.round(hour.startMs + HOUR_MS * (day - hour.startDay) / hour.days);
  };
}

/** `count` days between two, closer together as the business grows. */
export function growing(count: number, from: number, to: number): number[] {
  return Array.from({ length: count }, (_, index) => from + (to - from) * ((index + 0.5) / count) ** 0.75);
}
