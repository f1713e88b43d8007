import { Worker } from "../_shared/services.ts";
import { createSandbox } from "./app.ts";

Deno.serve(createSandbox(new Worker(Deno.env.toObject())).fetch);
