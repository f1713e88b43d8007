/**
 * Making and migrating a database takes longer than most test files. So one template is made, and each test
 * file copies it.
 */
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { startStack } from "../../supabase/local/stack.ts";
import { ROOT, succeed } from "./process.ts";

const hash = createHash("sha256").update(`${Deno.uid()}`);
for (const folder of ["supabase/migrations", "supabase/local/stand-ins"]) {
  for (const file of readdirSync(ROOT + folder).sort()) {
    hash.update(file).update(readFileSync(`${ROOT}${folder}/${file}`));
  }
}
const TEMPLATE = `${tmpdir()}/hazina-template-${hash.digest("hex").slice(0, 16)}`;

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
