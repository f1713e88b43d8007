/** Makes time pass for the database: sets `column` to `interval` ago, in the rows that match `where`. */
export function backdate(app, table, column, interval, where) {
  const conditions = Object.keys(where).map((name, index) => `${name} = $${index + 2}`).join(" and ");
  return app.tamper((sql) =>
    sql.unsafe(`update ${table} set ${column} = now() - $1::interval where ${conditions}`, [
      interval,
      ...Object.values(where),
    ])
  );
}

/** Runs `act` with this process's clock stopped at `nowMs`. The functions see that time, and Postgres does not. */
export async function atTime(nowMs, act) {
  const RealDate = Date;
  globalThis.Date = class extends RealDate {
    static now = () => nowMs;
    constructor(at = nowMs) {
      super(at);
    }
  };
  try {
    return await act();
  } finally {
    globalThis.Date = RealDate;
  }
}

/** How long a polled payout or a checked top-up now waits, or null if it is never asked about again. */
export const minutesToWait = ({ wait }) => wait && Math.round(wait / 60);
