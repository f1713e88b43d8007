/** Makes `event`, such as "insert on ledger.postings", throw until it is disposed of. `when` narrows the rows. */
export async function breaking(app, event, when = "true") {
  await app.sql.unsafe(`
    create function public.fail() returns trigger language plpgsql as $$ begin raise 'Disk on fire'; end $$;
    create trigger fail before ${event} for each row when (${when}) execute function public.fail()`);
  return { [Symbol.asyncDispose]: () => app.sql`drop function public.fail cascade` };
}
