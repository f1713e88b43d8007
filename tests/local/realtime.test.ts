/** The Realtime stand-in, through supabase-js. */
import { App, useApp } from "../support/app.ts";
import { assert, eventually, has } from "../support/assert.ts";
import { listen } from "../support/realtime.ts";

const app = useApp();

Deno.test.beforeAll(async () => {
  await app.sql`
    create policy "a test's user hears their own topic" on realtime.messages for select to authenticated
    using (topic = 'user:' || auth.uid() and topic = realtime.topic() and extension = 'broadcast')`;
});

const topicOf = (user) => `user:${user.id}`;

function send(user, event, { sql = app.sql, payload = {}, isPrivate = true } = {}) {
  return sql`select realtime.send(${sql.json(payload)}, ${event}, ${topicOf(user)}, ${isPrivate})`;
}

Deno.test("a user hears their own topic, in order and whole, and nothing of another's", async () => {
  const [user, other] = [await app.user(), await app.user()];
  await using own = await listen(app, user, topicOf(user));
  assert.equal(own.status, "SUBSCRIBED");

  const payload = { status: "COMPLETED", long: "x".repeat(20_000) };
  await send(other, "theirs");
  await send(user, "first", { payload });
  await send(user, "second", { payload: { id: "ours" } });
  assert.deepEqual(await own.eventsUpTo("second"), ["first", "second"]);
  const [first, second] = own.heard;
  has(first, { type: "broadcast", payload: { ...payload, id: first.meta.id } });
  assert.deepEqual(second.payload, { id: "ours" });
});

Deno.test("another user, a visitor, and a token that is expired or forged are all refused", async () => {
  const user = await app.user();
  await using own = await listen(app, user, topicOf(user));
  for (
    const [caller, reason] of [
      [await app.user(), /Unauthorized/],
      [app.anyone, /Unauthorized/],
      [await app.forge(user, { exp: 1 }), /InvalidJWTToken/],
      [await app.forge(user, { role: "postgres" }), /InvalidJWTToken/],
      [await app.forge(user, {}, { key: new Uint8Array(32), alg: "HS256" }), /InvalidJWTToken/],
    ]
  ) {
    await using refused = await listen(app, caller, topicOf(user));
    assert.equal(refused.status, "CHANNEL_ERROR");
    assert.match(refused.error.message, reason);
    const event = crypto.randomUUID();
    await send(user, event);
    await own.eventsUpTo(event);
    assert.deepEqual(refused.heard, []);
  }
  assert.equal(
    (await app.sql`select from realtime.messages where event is null`).length,
    0,
    "The row that tests a join against the policy was left in the table",
  );
});

Deno.test("a message leaves on commit, and never after a rollback", async () => {
  const user = await app.user();
  await using own = await listen(app, user, topicOf(user));
  await assert.rejects(
    app.sql.begin(async (sql) => {
      await send(user, "rolled back", { sql });
      throw new Error("Undone");
    }),
    /Undone/,
  );
  await app.sql.begin(async (sql) => {
    await send(user, "held", { sql });
    await send(user, "meanwhile");
    assert.deepEqual(await own.eventsUpTo("meanwhile"), ["meanwhile"]);
  });
  assert.deepEqual(await own.eventsUpTo("held"), ["meanwhile", "held"]);
});

Deno.test("a public channel and a private one of the same name hear nothing of each other", async () => {
  const user = await app.user();
  await using own = await listen(app, user, topicOf(user));
  await using open = await listen(app, app.anyone, topicOf(user), { private: false });
  await send(user, "private");
  await send(user, "public", { isPrivate: false });
  await send(user, "private again");
  assert.deepEqual(await open.eventsUpTo("public"), ["public"]);
  assert.deepEqual(await own.eventsUpTo("private again"), ["private", "private again"]);
});

Deno.test("a channel closes when its token expires, unless a new one with the same right has come", async () => {
  const user = await app.user();
  const brief = await app.forge(user, { exp: Math.ceil(Date.now() / 1000) + 5 });
  await using renewed = await listen(app, brief, topicOf(user));
  await renewed.useToken(user.token);
  await using expiring = await listen(app, brief, topicOf(user));
  await eventually(() => expiring.status === "CLOSED");
  await send(user, "later");
  await renewed.eventsUpTo("later");
  assert.deepEqual(expiring.heard, []);

  await renewed.useToken((await app.user()).token);
  await eventually(() => renewed.status === "CLOSED");
});

Deno.test("as on Supabase, a migration cannot alter the table, and a signed-in user cannot send", async () => {
  await assert.rejects(app.sql`alter table realtime.messages enable row level security`, /must be owner/);
  const user = await app.user();
  await app.sql.begin(async (sql) => {
    await sql`set local role authenticated`;
    await send(user, "by a user", { sql });
  });
  assert.equal((await app.sql`select from realtime.messages where event = 'by a user'`).length, 0);
});

Deno.test("the socket needs the project's key, and says what it does not serve", async () => {
  const url = (key) => `${app.apiUrl}/realtime/v1/websocket?vsn=2.0.0&apikey=${key}`;
  const { publishableKey } = app.stack.secrets;
  for (const [key, status] of [["wrong", 401], [publishableKey, 400]]) {
    const response = await fetch(url(key));
    assert.equal(response.status, status, await response.text());
  }

  const socket = new WebSocket(url(publishableKey).replace("http", "ws"));
  const next = (event) => new Promise((resolve) => socket.addEventListener(event, resolve, { once: true }));
  async function ask(topic, event, payload) {
    socket.send(JSON.stringify([null, "1", topic, event, payload]));
    return JSON.parse((await next("message")).data)[4];
  }
  await next("open");
  assert.equal((await ask("phoenix", "heartbeat", {})).status, "ok");
  assert.equal((await ask("realtime:a", "phx_join", "nonsense")).status, "error");
  const changes = await ask("realtime:a", "phx_join", { config: { postgres_changes: [{ event: "*" }] } });
  assert.match(changes.response.reason, /only Broadcast/);
  socket.send("not JSON");
  assert.equal((await next("close")).code, 1003);
});

Deno.test("a stack listens for messages only after a join, and stops while a client is listening", async () => {
  const other = await new App().start();
  const listening = async () =>
    (await other.sql`select from pg_stat_activity where query ilike 'listen%realtime_messages%'`).length;
  assert.equal(await listening(), 0);
  await using open = await listen(other, await other.user(), "news", { private: false });
  assert.equal(await listening(), 1);
  await other[Symbol.asyncDispose]();
  await eventually(() => open.status !== "SUBSCRIBED");
});
