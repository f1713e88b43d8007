/** Time passes, in a test, by moving what has been recorded into the past. */
export function backdate(app, table, column, interval, where) {
  const conditions = Object.keys(where).map((name, index) => `${name} = $${index + 2}`).join(" and ");
  return app.tamper((sql) =>
    sql.unsafe(`update ${table} set ${column} = now() - $1::interval where ${conditions}`, [
      interval,
      ...Object.values(where),
    ])
  );
}

/** How long a polled payout or a checked top-up now waits, or null if it is never asked about again. */
export const minutesToWait = ({ wait }) => wait && Math.round(wait / 60);
