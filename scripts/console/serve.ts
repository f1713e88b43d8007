import { servePage } from "../../supabase/local/pages.ts";
import { claimPort, LOOPBACK } from "../../supabase/local/ports.ts";
import type { ServeOptions } from "./command.ts";
import { findProject } from "./find-project.ts";
import { warmUp } from "./warm-up.ts";

/** Serves the console on loopback until the process is stopped. The browser calls the project directly. */
export async function serveConsole(options: ServeOptions): Promise<void> {
  const port = claimPort(options.port, "--port");
  const project = await findProject(options.url, options.key);
  console.log(`Warming up the functions at ${project.supabaseUrl}. The first time, they download packages.`);
  const { sandbox } = await warmUp(project.supabaseUrl);

  const page = servePage("console", { ...project, sandbox });
  const address = `http://${LOOPBACK}:${port}/console/`;
  const mode = sandbox ? "a sandbox" : "a LIVE project";
  await Deno.serve(
    {
      hostname: LOOPBACK,
      port,
      onListen: () => console.log(`The console for ${mode} is at ${address}\nCtrl-C stops it.`),
    },
    (request) =>
      new URL(request.url).pathname.startsWith("/console/") ? page(request) : Response.redirect(address),
  ).finished;
}
