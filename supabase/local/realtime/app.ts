/** The part of Supabase Realtime that supabase-js needs to hear Broadcast from the database. */
import type { Sql } from "postgres";
import { describeError, type Log } from "../../../functions/_shared/log.ts";
import type { Secrets } from "../data-dir.ts";
import type { Handler } from "../gateway.ts";
import { Broadcasts } from "./broadcasts.ts";
import { Client } from "./client.ts";

const refuse = (status: number, message: string) => Response.json({ message }, { status });

export function createRealtime(sql: Sql, secrets: Secrets, log: Log, stopped: AbortSignal): Handler {
  const warn = (error: unknown) =>
    void (stopped.aborted || log("warn", "realtime.failed", { error: describeError(error) }));
  const services = { sql, secrets, warn, broadcasts: new Broadcasts(sql, warn) };
  const sockets = new Set<WebSocket>();
  stopped.addEventListener("abort", () => sockets.forEach((socket) => socket.close(1001)));

  return (request) => {
    const { pathname, searchParams } = new URL(request.url);
    const apiKey = searchParams.get("apikey");
    if (pathname !== "/realtime/v1/websocket") {
      return refuse(404, "The local stand-in for Realtime does not serve this route.");
    }
    if (apiKey !== secrets.publishableKey && apiKey !== secrets.secretKey) {
      return refuse(401, "Invalid API key");
    }
    if (
      request.headers.get("Upgrade")?.toLowerCase() !== "websocket" || searchParams.get("vsn") !== "2.0.0"
    ) {
      return refuse(400, "The local stand-in for Realtime serves only a WebSocket with vsn=2.0.0.");
    }

    const { socket, response } = Deno.upgradeWebSocket(request);
    sockets.add(socket);
    socket.addEventListener("close", () => sockets.delete(socket));
    new Client(socket, apiKey, services);
    return response;
  };
}
