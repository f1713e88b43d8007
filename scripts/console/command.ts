/** Reads the arguments and variables of `deno task console`. */
import { parseArgs } from "node:util";
import { decodeJwt } from "jose";
import { z } from "zod";
import type { Env } from "../../functions/_shared/config.ts";
import { Problem } from "../../supabase/local/problem.ts";

const DEFAULT_PORT = 54330;

export const USAGE = `Usage: deno task console [FOLDER]    Write the console's files, by default to dist/.
       deno task console --serve     Serve the console for the project that \`supabase start\` is running.

With --serve:
  --url URL    The project's address, or set SUPABASE_URL. By default \`supabase status\` is asked.
  --key KEY    Its publishable key, or set SUPABASE_PUBLISHABLE_KEY. The same default applies.
  --port PORT  Where to serve the console, on 127.0.0.1. The default is ${DEFAULT_PORT}, and 0 picks a free one.`;

/** Whether this is a secret key, or the legacy service_role key. The console gives its key to the browser. */
function isSecret(key: string): boolean {
  try {
    return key.startsWith("sb_secret_") || decodeJwt(key).role === "service_role";
  } catch {
    return false;
  }
}

const BAD_URL = "--url or SUPABASE_URL must be an http or https address, such as http://127.0.0.1:54321.";
const BAD_KEY = "--key or SUPABASE_PUBLISHABLE_KEY must be the publishable key, never a secret one.";
const BAD_PORT = "--port must be a number from 0 to 65535.";

const ServeOptions = z.object({
  url: z.url({ protocol: /^https?$/, error: BAD_URL }).transform((url) => new URL(url).origin).optional(),
  key: z.string().refine((key) => key !== "" && !isSecret(key), BAD_KEY).optional(),
  port: z.string().regex(/^\d+$/, BAD_PORT).transform(Number).pipe(z.number().max(65535, BAD_PORT))
    .default(DEFAULT_PORT),
});
export type ServeOptions = z.output<typeof ServeOptions>;

type Command = { action: "help" } | { action: "write"; folder: string } | { action: "serve" } & ServeOptions;

const FLAGS = {
  help: { type: "boolean", short: "h" },
  serve: { type: "boolean" },
  url: { type: "string" },
  key: { type: "string" },
  port: { type: "string" },
} as const;

const misuse = (message: string) => new Problem(`${message}\n\n${USAGE}`);

function split(
  args: string[],
): ReturnType<typeof parseArgs<{ options: typeof FLAGS; allowPositionals: true }>> {
  try {
    return parseArgs({ args, options: FLAGS, allowPositionals: true });
  } catch (error) {
    throw error instanceof Error ? misuse(error.message) : error;
  }
}

export function readCommand(args: string[], env: Env): Command {
  const { values: { help, serve, ...given }, positionals } = split(args);
  if (help) return { action: "help" };
  if (!serve) {
    const [flag] = Object.keys(given);
    if (flag) throw misuse(`--${flag} goes with --serve.`);
    if (positionals.length > 1) throw misuse("Name one folder at most.");
    return { action: "write", folder: positionals[0] ?? "dist" };
  }

  if (positionals.length > 0) throw misuse("--serve takes no folder.");
  const { data, error } = ServeOptions.safeParse({
    url: env.SUPABASE_URL || undefined,
    key: env.SUPABASE_PUBLISHABLE_KEY || undefined,
    ...given,
  });
  if (error) throw new Problem(error.issues.map(({ message }) => message).join("\n"));
  return { action: "serve", ...data };
}
