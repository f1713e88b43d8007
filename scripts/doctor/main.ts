/** `deno task doctor` checks the deployment at DATABASE_URL or, without it, the local stack. */
import { connectToDeployment } from "../connect.ts";
import { examine } from "./checks.ts";

try {
  const results = await examine(await connectToDeployment());
  for (const { subject, state, remedy, advice } of results) {
    console.log(`${remedy ? "FAIL" : advice ? "warn" : "ok  "}  ${subject}: ${state}`);
    const more = remedy ?? advice;
    if (more) console.log(more.replace(/^/gm, "      "));
  }
  Deno.exit(results.some(({ remedy }) => remedy) ? 1 : 0);
} catch (error) {
  console.error(error instanceof Error ? error.message : error);
  Deno.exit(1);
}
