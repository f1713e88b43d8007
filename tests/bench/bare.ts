/** The baseline for the `api` function: Hono, postgres, and one query. It takes the arguments of function-host.ts. */
import { Hono } from "hono";
import postgres from "postgres";

const sql = postgres(Deno.env.get("SUPABASE_DB_URL"), { max: 16 });

const app = new Hono().get("*", async (c) => {
  const [row] = await sql`select balance from ledger.accounts where id = ${
    1 + Math.floor(Math.random() * 10_000)
  }`;
  return c.json(row);
});

Deno.serve(
  { hostname: "127.0.0.1", port: Number(Deno.args[1]), onListen: () => console.log("listening") },
  app.fetch,
);
await Deno.stdin.readable.pipeTo(new WritableStream());
Deno.exit();
