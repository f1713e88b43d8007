/** Runs a release's stack with its schedule off, until its input closes: `stack.ts ROOT DATA_DIR`. */
import { pathToFileURL } from "node:url";

const [root, dataDir] = Deno.args;
const { startStack } = await import(pathToFileURL(`${root}/supabase/local/stack.ts`).href);
{
  await using stack = await startStack({ dataDir, schedule: false });
  // Only this process knows when the network work of a scheduled command is over.
  stack.routes.settle = () => stack.net.settle().then(() => new Response());

  const { apiUrl, dbUrl, secrets, env } = stack;
  console.log(`ready ${JSON.stringify({ apiUrl, dbUrl, secrets, env })}`);
  await Deno.stdin.readable.pipeTo(new WritableStream());
}
Deno.exit();
