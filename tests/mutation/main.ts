/** `deno task mutate [--seed N] [--size N] [--feature NAME] [--files N] [--id ID]... [--list]` */
import { z } from "zod";
import { App } from "../support/app.ts";
import { readFlags, Repeatable, Seed, Switch, wholeNumber } from "../support/flags.ts";
import { baseline } from "./baseline.ts";
import { judge } from "./judge.ts";
import { compiles, mutantsOf, shuffled } from "./mutants.ts";
import { FEATURES, moneyProcedures, testFiles } from "./procedures.ts";

const TARGET_PERCENT = 90;

const FLAGS = {
  seed: Seed,
  size: wholeNumber(80, 1),
  feature: z.enum(Object.keys(FEATURES)).optional(),
  files: wholeNumber(10, 1),
  id: Repeatable,
  list: Switch,
};

async function readMutants({ feature, id: ids }) {
  await using app = await new App().start();
  const procedures = await moneyProcedures(app.sql);
  const mutants = [];
  for (const mutant of procedures.flatMap(mutantsOf)) {
    const isWanted = (!feature || mutant.procedure.feature === feature) && (!ids || ids.includes(mutant.id));
    if (isWanted && await compiles(app.sql, mutant)) mutants.push(mutant);
  }
  const unknown = ids?.find((id) => !mutants.some((mutant) => mutant.id === id));
  if (unknown) throw new Error(`No mutant is ${unknown}. Its line may have changed: see --list.`);
  return { procedures, mutants };
}

/** Whether the tests caught enough. */
async function trySample({ seed, size, files, id: ids }, { procedures, mutants }) {
  const passing = await baseline(testFiles(), procedures);
  const wanted = ids?.length ?? Math.min(size, mutants.length);
  if (!ids) {
    console.log(`Seed ${seed}: ${wanted} of ${mutants.length} mutants, in ${procedures.length} procedures`);
  }

  const results = [];
  for (const mutant of shuffled(mutants, seed)) {
    if (results.length === wanted) break;
    const { verdict, reason = "it does not compile" } = await judge(mutant, passing, files);
    const text = `${verdict} ${mutant.id} (${mutant.kind})\n    ${mutant.change}\n    ${reason}`;
    if (verdict !== "invalid") results.push({ text, isCaught: verdict === "caught" });
    console.log(`${results.length}/${wanted} ${text}`);
  }

  const missed = results.filter(({ isCaught }) => !isCaught);
  const caught = results.length - missed.length;
  console.log(
    ["", ...missed.map(({ text }) => text), `The tests caught ${caught} of ${results.length}.`].join("\n"),
  );
  return caught * 100 >= results.length * TARGET_PERCENT;
}

try {
  const flags = readFlags(FLAGS);
  const found = await readMutants(flags);
  if (flags.list) {
    for (const { id, kind, change } of found.mutants) console.log(`${id} (${kind}) ${change}`);
  }
  Deno.exit(flags.list || await trySample(flags, found) ? 0 : 1);
} catch (error) {
  console.error(error instanceof z.ZodError ? z.prettifyError(error) : error.message);
  Deno.exit(1);
}
