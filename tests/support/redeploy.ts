import { createLog } from "../../functions/_shared/log.ts";
import { Worker } from "../../functions/_shared/services.ts";
import { createApi } from "../../functions/api/app.ts";
import { createJobs } from "../../functions/jobs/app.ts";

const FUNCTIONS = { api: createApi, jobs: createJobs };

/** Runs the `api` or the `jobs` function with some variables changed, until the result is disposed of. */
export function redeploy({ stack, logs }, name, env) {
  const worker = new Worker({ ...stack.env, ...env }, createLog((line) => logs.push(line)));
  const original = stack.routes[name];
  stack.routes[name] = FUNCTIONS[name](worker).fetch;
  return {
    async [Symbol.asyncDispose]() {
      stack.routes[name] = original;
      await worker.sql.end();
    },
  };
}
