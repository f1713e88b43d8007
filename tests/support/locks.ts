/** A race shows a missing lock only by chance, so a test holds one and watches who waits. */
import { eventually } from "./assert.ts";

/**
 * Runs `act` while another transaction holds the row of `table` that matches `where`, and tells whether it waits
 * for that row. If it does, gives what `meanwhile` finds.
 */
export async function waitsForRow({ sql }, table, where, act, meanwhile = () => true) {
  const [[column, value]] = Object.entries(where);
  let [acting, isDone] = [undefined, false];
  const found = await sql.begin(async (open) => {
    const [{ pid }] = await open.unsafe(
      `select pg_backend_pid() as pid from ${table} where ${column} = $1 for no key update`,
      [value],
    );
    acting = act().finally(() => isDone = true);
    await eventually(async () =>
      isDone ||
      (await sql`select from pg_locks where not granted and ${pid} = any (pg_blocking_pids(pid))`).length > 0
    );
    return !isDone && await meanwhile();
  });
  await acting;
  return found;
}

/** Whether nobody holds the row of `table` with this id. */
export async function isFree({ sql }, table, id) {
  return (await sql.unsafe(`select from ${table} where id = $1 for no key update skip locked`, [id]))
    .length === 1;
}
