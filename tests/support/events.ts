import { Webhook } from "standardwebhooks";
import { eventually, ok } from "./assert.ts";
import { assertEventDocumented } from "./openapi.ts";

/** Gives the events that follow the cursor `after`, and the cursor for the next read. */
export async function readFeed(reader, after = "") {
  const events = [];
  for (;;) {
    const page = ok(await reader.get(`/admin/events?after=${after}`));
    if (page.events.length === 0) return { events, next: page.next };
    page.events.forEach(assertEventDocumented);
    events.push(...page.events);
    after = page.next;
  }
}

/** Emits an event that needs no set-up and has a documented shape. `label` comes back as its `data.seal`. */
export const emitSeal = (sql, label) =>
  sql`select events.emit('ledger.sealed', ${sql.json({ seal: label, sealedAt: "2026-01-01T00:05:00" })})`;

/** The types of the events whose data has this id, in order. */
export async function eventsAbout(app, id) {
  app.reader ??= await app.admin("STAFF_ADMIN");
  const { events } = await readFeed(app.reader);
  return events.filter(({ data }) => Object.values(data).includes(id)).map(({ type }) => type);
}

/** A webhook, and a server on loopback that records its calls. `answer` may give a Response in place of 204. */
export async function receive(admin, { answer, ...fields } = {}) {
  const calls = [];
  const stopping = new AbortController();
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const call = { headers: Object.fromEntries(request.headers), body: await request.text() };
    calls.push(call);
    return await answer?.(call, stopping.signal) ?? new Response(null, { status: 204 });
  });
  const url = `http://127.0.0.1:${server.addr.port}/hook`;
  const webhook = ok(await admin.post("/admin/webhooks", { url, ...fields }));
  const path = `/admin/webhooks/${webhook.webhookId}`;
  return {
    ...webhook,
    path,
    calls,
    /** Throws if any call is not signed with the secret. */
    events: (secret = webhook.secret) =>
      calls.map(({ body, headers }) => new Webhook(secret).verify(body, headers)),
    upTo: (count) => eventually(() => calls.length >= count),
    log: async () => ok(await admin.get(`${path}/deliveries`)).content,
    async [Symbol.asyncDispose]() {
      stopping.abort();
      await admin.delete(path).catch(() => {});
      await server.shutdown();
    },
  };
}
