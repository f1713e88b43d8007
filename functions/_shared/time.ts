const EAST_AFRICA_OFFSET_MS = 3 * 3600_000;

/** 2026-03-06T10:30:45, in East Africa Time, which has no daylight saving. */
export function localTime(at: Date = new Date()): string {
  return new Date(at.getTime() + EAST_AFRICA_OFFSET_MS).toISOString().slice(0, 19);
}
