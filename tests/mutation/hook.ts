/**
 * The side of `deno task mutate` that runs inside a test. MUTATION_DIR names a folder: its `statements.json` is run
 * in each database that starts, and Postgres's log is copied to its `log`. Without it, these do nothing.
 */
const folder = Deno.env.get("MUTATION_DIR");
const copiedChars = new WeakMap();

export const END_OF_TEST = "\n-- End of test\n";

export async function applyMutation(app) {
  if (!folder) return;
  const statements = JSON.parse(await Deno.readTextFile(`${folder}/statements.json`));
  await app.tamper(async (sql) => {
    for (const statement of statements) await sql.unsafe(statement);
  });
}

/** Copies what is new in the log, and then `mark`. */
export async function copyLog({ stack }, mark = "") {
  if (!folder || !stack) return;
  const log = await Deno.readTextFile(`${stack.dataDir}/postgres.log`);
  await Deno.writeTextFile(`${folder}/log`, log.slice(copiedChars.get(stack)) + mark, { append: true });
  copiedChars.set(stack, log.length);
}
