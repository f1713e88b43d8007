/** The whole project without Docker: Postgres, the real migrations and functions, and the stand-ins. */
import { rm } from "node:fs/promises";
import { join, resolve } from "node:path";
import type { Sql } from "postgres";
import { ConfigError, type Env, loadConfig, trimmed } from "../../functions/_shared/config.ts";
import { createLog, type Log } from "../../functions/_shared/log.ts";
import { Worker } from "../../functions/_shared/services.ts";
import { createApi } from "../../functions/api/app.ts";
import { createJobs } from "../../functions/jobs/app.ts";
import { createSandbox } from "../../functions/sandbox/app.ts";
import { createAuth } from "./auth/app.ts";
import { publicKey } from "./auth/sessions.ts";
import { embeddedPostgres } from "./binaries.ts";
import { startCron } from "./cron.ts";
import { loadSecrets, lockDataDir, type Secrets, writeJson } from "./data-dir.ts";
import { type Handler, startGateway } from "./gateway.ts";
import { type Net, startNet } from "./net.ts";
import { servePage } from "./pages.ts";
import { claimPort, LOOPBACK } from "./ports.ts";
import { Cluster, type ClusterOptions } from "./postgres.ts";
import { Problem } from "./problem.ts";
import { createRealtime } from "./realtime/app.ts";
import { installStandIns, migrate, openSql, setMode, storeInVault, withSql } from "./schema.ts";

interface StackOptions {
  /** By default a temporary folder, which is removed when the stack stops. */
  dataDir?: string;
  /** Both default to any free port. */
  port?: number;
  dbPort?: number;
  sandbox?: boolean;
  /** Variables for the functions, on top of the stack's own. */
  env?: Env;
  log?: Log;
  /** False leaves it to the caller to run the commands in `cron.job`. */
  schedule?: boolean;
  postgres?: Partial<Pick<ClusterOptions, "binDir" | "settings">>;
  /** Takes the place of installing the stand-ins and the migrations. */
  install?(cluster: Cluster): Promise<void>;
}

export interface Stack extends AsyncDisposable {
  apiUrl: string;
  dbUrl: string;
  dataDir: string;
  secrets: Secrets;
  /** What the functions were given. */
  env: Env;
  /** What the gateway serves. A handler can be replaced while it runs. */
  routes: Record<string, Handler>;
  cluster: Cluster;
  sql: Sql;
  net: Net;
}

export async function startStack(options: StackOptions = {}): Promise<Stack> {
  const { sandbox = true, log = createLog(() => {}), install = installSchema } = options;
  await using cleanUp = new AsyncDisposableStack();

  const dataDir = resolve(options.dataDir ?? await Deno.makeTempDir({ prefix: "hazina-" }));
  if (!options.dataDir) cleanUp.defer(() => rm(dataDir, { recursive: true }));
  cleanUp.use(await lockDataDir(dataDir));
  const forgetStackFile = () => rm(join(dataDir, "stack.json"), { force: true });
  await forgetStackFile();
  const secrets = await loadSecrets(dataDir);

  const binDir = options.postgres?.binDir ?? await embeddedPostgres();
  const cluster = new Cluster({
    ...options.postgres,
    binDir,
    dataDir,
    port: options.dbPort ?? 0,
    password: secrets.databasePassword,
  });
  cleanUp.defer(() => cluster.stop());

  const routes: Record<string, Handler> = {};
  const gateway = startGateway(claimPort(options.port ?? 0, "PORT"), routes);
  // A request that waits on a silent gateway must not hold up the stop.
  cleanUp.defer(() => void gateway.shutdown());
  const apiUrl = `http://${LOOPBACK}:${gateway.addr.port}`;
  const ownEnv = functionEnv(apiUrl, secrets, options.env);
  const config = checkConfig(ownEnv, sandbox);

  await cluster.start();
  await install(cluster);
  const keep = (sql: Sql) => cleanUp.adopt(sql, () => sql.end({ timeout: 1 }));
  const sql = keep(openSql(cluster.url()));
  await setMode(sql, sandbox);
  await storeInVault(sql, "hazina_jobs_url", `${apiUrl}/functions/v1/jobs`);
  await storeInVault(sql, "hazina_jobs_secret", config.JOBS_SECRET);

  const env = { ...ownEnv, SUPABASE_DB_URL: cluster.url() };
  const functions = { api: createApi, jobs: createJobs, ...sandbox && { sandbox: createSandbox } };
  for (const [name, create] of Object.entries(functions)) {
    const worker = new Worker(env, log);
    keep(worker.sql);
    routes[name] = create(worker).fetch;
  }
  routes.auth = createAuth(
    keep(openSql(cluster.url("supabase_auth_admin"))),
    secrets,
    apiUrl,
    config.SEND_SMS_HOOK_SECRET,
  ).fetch;

  const pageConfig = { supabaseUrl: apiUrl, publishableKey: secrets.publishableKey, sandbox };
  for (const page of ["console", "reference"] as const) routes[page] = servePage(page, pageConfig);
  routes[""] = () => Response.redirect(`${apiUrl}/console/`);

  const stopped = cleanUp.adopt(new AbortController(), (controller) => controller.abort()).signal;
  routes.realtime = createRealtime(sql, secrets, log, stopped);
  const net = await startNet(sql, log, stopped);
  if (options.schedule ?? true) startCron(sql, log, stopped);

  const { publishableKey, secretKey } = secrets;
  await writeJson(join(dataDir, "stack.json"), { apiUrl, dbUrl: cluster.url(), publishableKey, secretKey });
  cleanUp.defer(forgetStackFile);

  const running = cleanUp.move();
  const stack = { apiUrl, dbUrl: cluster.url(), dataDir, secrets, env, routes, cluster, sql, net };
  return { ...stack, [Symbol.asyncDispose]: () => running.disposeAsync() };
}

async function installSchema(cluster: Cluster): Promise<void> {
  await installStandIns(cluster);
  await withSql(cluster.url(), migrate);
}

/** The variables that Supabase itself provides come last, so that another project's cannot leak in. */
function functionEnv(apiUrl: string, secrets: Secrets, given: Env = {}): Env {
  return {
    APP_SECRET: secrets.appSecret,
    STORAGE_SECRET: secrets.storageSecret,
    JOBS_SECRET: secrets.jobsSecret,
    SEND_SMS_HOOK_SECRET: secrets.hookSecret,
    DATABASE_POOL_SIZE: "16",
    ...trimmed(given),
    DATABASE_URL: undefined,
    AUTH_ISSUER: undefined,
    SUPABASE_URL: apiUrl,
    SUPABASE_JWKS: JSON.stringify({ keys: [publicKey(secrets)] }),
    SUPABASE_PUBLISHABLE_KEYS: JSON.stringify({ default: secrets.publishableKey }),
    SUPABASE_SECRET_KEYS: JSON.stringify({ default: secrets.secretKey }),
  };
}

function checkConfig(env: Env, sandbox: boolean): ReturnType<typeof loadConfig> {
  try {
    return loadConfig(env, sandbox);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    throw new Problem(["The environment needs mending:", ...error.problems].join("\n  "));
  }
}
