type Fields = Record<string, string | number | boolean | null | undefined>;

/** Writes one line of JSON. Callers pass ids and codes, never a query string, a body or a header. */
export type Log = (level: "info" | "warn" | "error", event: string, fields?: Fields) => void;

export function createLog(write: (line: string) => void = console.log): Log {
  return (level, event, fields) =>
    write(JSON.stringify({ time: new Date().toISOString(), level, event, ...fields }));
}

export function withFields(log: Log, common: Fields): Log {
  return (level, event, fields) => log(level, event, { ...common, ...fields });
}

export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const own = `${error.name}: ${error.message}`;
  return error.cause === undefined ? own : `${own} (${describeError(error.cause)})`;
}
