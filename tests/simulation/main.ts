/** `deno task simulate [--seed N] [--operations N] [--kills N] [--users N] [--pooled] [--from-release]` */
import { parseArgs } from "node:util";
import { z } from "zod";
import { simulate } from "./simulate.ts";

const count = (fallback, least) => z.coerce.number().int().min(least).default(fallback);
const Flags = z.object({
  seed: count(Math.floor(Math.random() * 1e9), 0),
  operations: count(5000, 1),
  kills: count(10, 0),
  users: count(16, 2),
  pooled: z.boolean().default(false),
  "from-release": z.boolean().default(false),
});
const SWITCHES = ["pooled", "from-release"];

try {
  const options = Object.fromEntries(
    Object.keys(Flags.shape).map((name) => [name, { type: SWITCHES.includes(name) ? "boolean" : "string" }]),
  );
  const flags = Flags.parse(parseArgs({ options }).values);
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
