/** Finds the project that `supabase start` is running. */
import { fileURLToPath } from "node:url";
import { z } from "zod";
import { Problem } from "../../supabase/local/problem.ts";
import { SUPABASE_CLI } from "../supabase-cli.ts";

const ROOT = new URL("../../", import.meta.url);

interface Project {
  supabaseUrl: string;
  publishableKey: string;
}

const Status = z.object({ API_URL: z.url(), PUBLISHABLE_KEY: z.string().min(1) });
type Status = z.output<typeof Status>;

function notFound(reason: string): Problem {
  return new Problem(
    `No running project was found. Start one with \`npx ${SUPABASE_CLI} start\`, or give --url and --key.\n\n${reason}`,
  );
}

async function askCli(): Promise<Status> {
  const command = new Deno.Command("npx", {
    args: ["-y", SUPABASE_CLI, "status", "-o", "json"],
    cwd: fileURLToPath(ROOT),
  });
  const { success, stdout, stderr } = await Promise.try(() => command.output()).catch(() => {
    throw notFound("npx could not be run. It comes with Node.");
  });
  const [printed, complaint] = [stdout, stderr].map((bytes) => new TextDecoder().decode(bytes).trim());
  if (!success) throw notFound(`\`supabase status\` said: ${complaint || printed}`);
  try {
    return Status.parse(JSON.parse(printed));
  } catch {
    // What it printed holds the secret key, so it is not shown.
    throw notFound(
      "`supabase status` gave no API_URL and PUBLISHABLE_KEY. Are its gateway and Auth running?",
    );
  }
}

/** The CLI passes the hook's address to Auth as it is written, so it does not follow a change of port. */
async function checkHookPort(apiUrl: string): Promise<void> {
  const config = await Deno.readTextFile(new URL("supabase/config.toml", ROOT));
  const hookPort = /^uri = "http:\/\/host\.docker\.internal:(\d+)\//m.exec(config)?.[1];
  const { port } = new URL(apiUrl);
  if (!hookPort || hookPort === port) return;
  console.warn(
    `Phone sign-in will fail: the API is on port ${port}, but Auth's SMS hook calls port ${hookPort}. ` +
      "Change the uri under [auth.hook.send_sms] in supabase/config.toml, then stop and start Supabase.",
  );
}

/** The CLI is asked only for what is not given. */
export async function findProject(url?: string, key?: string): Promise<Project> {
  if (url && key) return { supabaseUrl: url, publishableKey: key };
  const status = await askCli();
  await checkHookPort(status.API_URL);
  return { supabaseUrl: url ?? status.API_URL, publishableKey: key ?? status.PUBLISHABLE_KEY };
}
