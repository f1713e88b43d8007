/**
 * Making and migrating a database takes longer than most test files. So one template is made, and each test
 * file copies it.
 */
import { rm } from "node:fs/promises";
import { startStack } from "../../supabase/local/stack.ts";
import { cached } from "./cache.ts";
import { succeed } from "./process.ts";

/** A new DATA_DIR, migrated and not yet a sandbox. `liveEnv` is what a live stack needs to start. */
export async function copyOfTemplate(liveEnv) {
  const template = await cached({
    name: "template",
    sources: ["supabase/migrations", "supabase/local/stand-ins", "supabase/local/schema.ts"],
    async make(dataDir) {
      const stack = await startStack({ dataDir, sandbox: false, env: liveEnv, schedule: false });
      await stack[Symbol.asyncDispose]();
    },
  });
  const dataDir = await Deno.makeTempDir({ prefix: "hazina-" });
  await succeed(["cp", "-a", `${template}/.`, dataDir]);
  return { dataDir, remove: () => rm(dataDir, { recursive: true }) };
}
