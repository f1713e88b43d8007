/** The folder that holds a stack's database, keys and secrets across restarts. */
import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { exportJWK, generateKeyPair } from "jose";
import { z } from "zod";
import { Problem } from "./problem.ts";

export const DEFAULT_DATA_DIR = ".hazina";

const Secrets = z.object({
  databasePassword: z.string(),
  publishableKey: z.string(),
  secretKey: z.string(),
  appSecret: z.string(),
  storageSecret: z.string(),
  jobsSecret: z.string(),
  hookSecret: z.string(),
  signingKey: z.object({
    kid: z.string(),
    kty: z.string(),
    crv: z.string(),
    x: z.string(),
    y: z.string(),
    d: z.string(),
  }),
});
export type Secrets = z.output<typeof Secrets>;

/** The lock lasts until the file is closed or the process ends, however it ends. */
export async function lockDataDir(dataDir: string): Promise<Deno.FsFile> {
  const file = await Deno.mkdir(dataDir, { recursive: true })
    .then(() => Deno.open(join(dataDir, "lock"), { create: true, write: true }))
    .catch((error) => {
      throw new Problem(`DATA_DIR cannot be written to: ${error.message}`);
    });
  // The last stack may still be stopping.
  for (let attempt = 0; attempt < 30; attempt++, await sleep(100)) {
    if (await file.tryLock(true)) return file;
  }
  file.close();
  throw new Problem(
    `Another stack is already running on ${dataDir}. Stop it, or set DATA_DIR to another folder.`,
  );
}

export async function loadSecrets(dataDir: string): Promise<Secrets> {
  const path = join(dataDir, "secrets.json");
  if (!existsSync(path)) await writeJson(path, await makeSecrets());
  // The folder may be inside an app's repository.
  const ignore = join(dataDir, ".gitignore");
  if (!existsSync(ignore) && basename(dataDir) === DEFAULT_DATA_DIR) await Deno.writeTextFile(ignore, "*\n");
  return Secrets.parse(JSON.parse(await Deno.readTextFile(path)));
}

async function makeSecrets(): Promise<unknown> {
  const random = () => randomBytes(20).toString("hex");
  const { privateKey } = await generateKeyPair("ES256", { extractable: true });
  return {
    databasePassword: random(),
    publishableKey: `sb_publishable_${random()}`,
    secretKey: `sb_secret_${random()}`,
    appSecret: random(),
    storageSecret: random(),
    jobsSecret: random(),
    hookSecret: `v1,whsec_${randomBytes(33).toString("base64")}`,
    signingKey: { ...await exportJWK(privateKey), kid: crypto.randomUUID() },
  };
}

/** A reader sees all of the file or none of it. */
export async function writeJson(path: string, value: unknown): Promise<void> {
  await Deno.writeTextFile(`${path}.new`, `${JSON.stringify(value, null, 2)}\n`, { mode: 0o600 });
  await Deno.rename(`${path}.new`, path);
}
