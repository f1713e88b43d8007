import { Worker } from "../_shared/services.ts";
import { createJobs } from "./app.ts";

Deno.serve(createJobs(new Worker(Deno.env.toObject())).fetch);
