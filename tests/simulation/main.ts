/** `deno task simulate [--seed N] [--operations N] [--kills N] [--users N] [--pooled] [--from-release]` */
import { z } from "zod";
import { readFlags, Seed, Switch, wholeNumber } from "../support/flags.ts";
import { simulate } from "./simulate.ts";

const FLAGS = {
  seed: Seed,
  operations: wholeNumber(5000, 1),
  kills: wholeNumber(10, 0),
  users: wholeNumber(16, 2),
  pooled: Switch,
  "from-release": Switch,
};

try {
  const flags = readFlags(FLAGS);
  const describe = ({ api, jobs, postgres }) =>
    `${api + jobs + postgres} kills (${api} api, ${jobs} jobs, ${postgres} Postgres)`;
  console.log(
    `Seed ${flags.seed}: ${flags.operations} operations by ${flags.users} users, with ${flags.kills} kills`,
  );

  const result = await simulate({
    ...flags,
    fromRelease: flags["from-release"],
    onProgress: (operations, kills) => console.log(`  ${operations} operations, ${describe(kills)}`),
  });
  console.log(`
${result.operations} operations, ${describe(result.kills)}
${result.topUps} top-ups paid in ${result.paidIn.toLocaleString("en")} TZS
${result.payouts} payouts reached the gateway and paid out ${result.paidOut.toLocaleString("en")} TZS
${result.reviewed} payouts went through the review queue
${Object.entries(result.counts).sort().map(([outcome, count]) => `${count} ${outcome}`).join("\n")}
Every wallet agrees with the model, and the books with the gateway.`);
  Deno.exit(0);
} catch (error) {
  console.error(error instanceof z.ZodError ? z.prettifyError(error) : error.cause ? error : error.message);
  Deno.exit(1);
}
