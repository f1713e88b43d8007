/**
 * Making and migrating a database takes longer than most test files. So one template is made, and each test
 * file copies it.
 */
import { existsSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { startStack } from "../../supabase/local/stack.ts";
import { digestOf } from "./digest.ts";
import { succeed } from "./process.ts";

const SOURCES = ["supabase/migrations", "supabase/local/stand-ins", "supabase/local/schema.ts"];
const TEMPLATE = `${tmpdir()}/hazina-template-${digestOf(...SOURCES)}`;

/** A new DATA_DIR, migrated and not yet a sandbox. `liveEnv` is what a live stack needs to start. */
export async function copyOfTemplate(liveEnv) {
  {
    using lock = await Deno.open(`${TEMPLATE}.lock`, { create: true, write: true });
    await lock.lock(true);
    if (!existsSync(TEMPLATE)) {
      const dataDir = await Deno.makeTempDir({ prefix: "hazina-" });
      await (await startStack({ dataDir, sandbox: false, env: liveEnv, schedule: false }))
        [Symbol.asyncDispose]();
      await rename(dataDir, TEMPLATE);
    }
  }
  const dataDir = await Deno.makeTempDir({ prefix: "hazina-" });
  await succeed(["cp", "-a", `${TEMPLATE}/.`, dataDir]);
  return { dataDir, remove: () => rm(dataDir, { recursive: true }) };
}
