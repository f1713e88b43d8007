import { createHazina } from "../../clients/typescript/dist/index.js";
import { useApp } from "../support/app.ts";
import { assert, eventually, ok } from "../support/assert.ts";
import { listen } from "../support/realtime.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

Deno.test("a user hears an id and a status on their own topic, and cannot join another's", async () => {
  const [user, other] = [await app.user(), await app.user()];
  await using own = await listen(app, user, `hazina:${user.id}`);
  await using prying = await listen(app, other, `hazina:${user.id}`);
  await using inPublic = await listen(app, other, `hazina:${user.id}`, {});
  await other.fund(1000);
  const { collectionRequestId } = ok(await user.startTopUp({ msisdn: NUMBERS.success }));

  assert.deepEqual(await own.eventsUpTo("topup.completed"), ["topup.completed"]);
  const { id: _, ...payload } = own.heard[0].payload;
  assert.deepEqual(payload, { collectionRequestId, status: "COMPLETED" });
  assert.deepEqual([prying.status, prying.heard, inPublic.heard], ["CHANNEL_ERROR", [], []]);
});

Deno.test("the client's wait reads at once on a hint, and afterwards closes its channel, but not the app's", async () => {
  const user = await app.user();
  const supabase = await app.supabaseOf(user);
  // No poll ever comes, so only a hint can end the wait.
  const wait = (_, signal) =>
    new Promise((resolve) => signal.aborted ? resolve() : signal.addEventListener("abort", resolve));
  const hazina = createHazina(supabase, { wait });
  const started = await hazina.topUp({ channel: "MPESA", amount: 5000, msisdn: user.phone });

  let reads = 0;
  const waiting = hazina.waitForTopUp(started, { onUpdate: () => reads++ });
  await eventually(() => reads === 2);
  await app.simulator("POST", `/orders/${await app.orderId(started)}/pay`);
  assert.equal((await waiting).status, "COMPLETED");
  await eventually(() => supabase.getChannels().length === 0 && !supabase.realtime.isConnected());

  const appsOwn = supabase.channel(`hazina:${user.id}`, { config: { private: true } }).subscribe();
  await eventually(() => appsOwn.state === "joined");
  const second = await hazina.topUp({ channel: "MPESA", amount: 5000, msisdn: user.phone });
  reads = 0;
  const waitingAgain = hazina.waitForTopUp(second, { onUpdate: () => reads++ });
  await eventually(() => reads === 2);
  await app.simulator("POST", `/orders/${await app.orderId(second)}/pay`);
  await waitingAgain;
  await user.balance();
  assert.equal(appsOwn.state, "joined");
  await supabase.removeAllChannels();
});

Deno.test("a payment goes through when Realtime is locked, or is not there", async () => {
  await app.sql.begin(async (sql) => {
    await sql`lock table realtime.messages`;
    await app.funded();
  });
  const rename = (from, to) => app.tamper((sql) => sql.unsafe(`alter schema ${from} rename to ${to}`));
  await rename("realtime", "gone");
  const user = await app.funded(7000).finally(() => rename("gone", "realtime"));
  assert.equal(await user.balance(), 7000);
});
