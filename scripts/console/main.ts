/** `deno task console` writes the console's files to a folder, or serves it beside a running project. */
import { Problem } from "../../supabase/local/problem.ts";
import { readCommand, USAGE } from "./command.ts";
import { serveConsole } from "./serve.ts";
import { writeConsole } from "./write.ts";

try {
  const command = readCommand(Deno.args, Deno.env.toObject());
  if (command.action === "serve") await serveConsole(command);
  else if (command.action === "write") await writeConsole(command.folder);
  else console.log(USAGE);
} catch (error) {
  console.error(error instanceof Problem ? error.message : error);
  Deno.exit(1);
}
