import type { Hono } from "hono";
import { createApp } from "../_shared/http/serve.ts";
import type { Worker } from "../_shared/services.ts";
import { features } from "./features.ts";

export function createApi(worker: Worker): Hono {
  return createApp(worker, Object.values(features));
}
