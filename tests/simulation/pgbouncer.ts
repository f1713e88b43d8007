import { claimPort } from "../../supabase/local/ports.ts";
import { withSql } from "../../supabase/local/schema.ts";
import { eventually } from "../support/assert.ts";

/** Debian's PgBouncer in transaction mode, with fewer server connections than the functions will open. */
export async function startPgBouncer({ dbUrl }) {
  const { port, password } = new URL(dbUrl);
  const url = Object.assign(new URL(dbUrl), { port: claimPort(0) });
  const folder = await Deno.makeTempDir();
  await Deno.chmod(folder, 0o755);
  await Deno.writeTextFile(`${folder}/users.txt`, `"postgres" "${password}"\n`);
  await Deno.writeTextFile(
    `${folder}/pgbouncer.ini`,
    [
      "[databases]",
      `postgres = host=127.0.0.1 port=${port}`,
      "[pgbouncer]",
      "listen_addr = 127.0.0.1",
      `listen_port = ${url.port}`,
      "unix_socket_dir =",
      "auth_type = scram-sha-256",
      `auth_file = ${folder}/users.txt`,
      "pool_mode = transaction",
      "default_pool_size = 6",
      "server_login_retry = 1",
    ].join("\n"),
  );
  const args = [...Deno.uid() === 0 ? ["-u", "nobody"] : [], `${folder}/pgbouncer.ini`];
  const child = new Deno.Command("/usr/sbin/pgbouncer", { args, stderr: "null" }).spawn();
  await eventually(() => withSql(url.href, (sql) => sql`select`).catch(() => false));
  return {
    url: url.href,
    async [Symbol.asyncDispose]() {
      child.kill("SIGKILL");
      await child.status;
      await Deno.remove(folder, { recursive: true });
    },
  };
}
