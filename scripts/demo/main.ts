/** `deno task demo` starts a stack of its own and takes a few customers through it. */
import { startStack } from "../../supabase/local/stack.ts";
import { tour } from "./customer-journey.ts";

await using stack = await startStack({ schedule: false });
await tour(stack, console.log);
