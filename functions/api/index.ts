import { Worker } from "../_shared/services.ts";
import { createApi } from "./app.ts";

Deno.serve(createApi(new Worker(Deno.env.toObject())).fetch);
