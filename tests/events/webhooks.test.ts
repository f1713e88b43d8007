import { useApp } from "../support/app.ts";
import { assert, atOnce, eventually, has, invalid, ok, refusedAs } from "../support/assert.ts";
import { emitSeal, readFeed, receive } from "../support/events.ts";
import { offer, pay, purchase, registerMerchant } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

async function tryAgain() {
  await app.stack.net.settle();
  await app.sql`update webhooks.deliveries set next_attempt_at = now() where status = 'PENDING'`;
  await app.runJob("send-webhooks");
}

Deno.test("an event is delivered signed, with no scheduled job, and the secret is shown once and stored encrypted", async () => {
  const admin = await app.admin();
  await using hook = await receive(admin, { events: ["Order.Placed"] });
  const { order } = await purchase(app);
  await hook.upTo(1);
  await app.stack.net.settle();

  const inFeed = (await readFeed(admin)).events.at(-1);
  assert.deepEqual([hook.events(), inFeed.data.orderId, hook.calls[0].headers["webhook-id"]], [
    [inFeed],
    order.orderId,
    inFeed.id,
  ]);
  has((await hook.log())[0], { status: "DELIVERED", attempts: 1, lastAnswer: "HTTP 204" });
  const everywhere = JSON.stringify([await app.dump(), app.logs, ok(await admin.get("/admin/webhooks"))]);
  assert(everywhere.includes(hook.url) && !everywhere.includes(hook.secret.slice(6)));
});

Deno.test("a failure backs off under the same id, is a finding after three days, and can be sent again", async () => {
  const admin = await app.admin();
  let status = 500;
  await using hook = await receive(admin, {
    events: ["topup.completed"],
    answer: () => new Response("", { status }),
  });
  await app.funded();
  const waits = [];
  for (const _ of Array(9)) {
    await app.stack.net.settle();
    const [{ wait }] = await app.sql`
      select round(extract(epoch from next_attempt_at - last_attempt_at) / 15)::int * 15 as wait from webhooks.deliveries
      where endpoint_id = ${hook.webhookId}`;
    waits.push(wait);
    await tryAgain();
  }
  assert.deepEqual(waits, [15, 45, 135, 405, 1215, 3645, 10_935, 21_600, 21_600]);
  assert.deepEqual(await app.openKinds(hook.webhookId), []);

  await app.sql`update webhooks.deliveries set gives_up_at = gives_up_at - interval '3 days'`;
  await tryAgain();
  const [delivery] = await hook.log();
  assert.deepEqual([delivery.status, await app.openKinds(hook.webhookId)], ["FAILED", [
    "WEBHOOK_UNDELIVERED",
  ]]);

  status = 200;
  ok(await admin.post(`${hook.path}/deliveries/${delivery.deliveryId}/redeliver`));
  await eventually(async () => (await hook.log())[0].status === "DELIVERED");
  assert.deepEqual([hook.calls.length, new Set(hook.events().map(({ id }) => id)).size], [12, 1]);
});

Deno.test("a receiver that hangs holds up neither a payment nor another receiver", async () => {
  const admin = await app.admin();
  const hang = (_, signal) => new Promise((resolve) => signal.addEventListener("abort", () => resolve()));
  await using slow = await receive(admin, { answer: hang });
  await using quick = await receive(admin);
  await app.sql.begin((sql) => atOnce(60, (turn) => emitSeal(sql, String(turn))));
  await app.funded();
  await quick.upTo(61);
  assert(slow.calls.length < 61);
  assert.deepEqual([...new Set((await slow.log()).map(({ lastAnswer }) => lastAnswer))], [null]);
});

Deno.test("a redirect is not followed, and an endless reply is not read", async () => {
  const admin = await app.admin();
  await using target = await receive(admin, { events: ["ledger.sealed"] });
  await using mover = await receive(admin, { answer: () => Response.redirect(target.url, 307) });
  const endless = () =>
    new Response(new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(65_536)) }));
  await using talker = await receive(admin, { answer: endless });
  for (const { path } of [mover, talker]) ok(await admin.post(`${path}/test`));
  await app.stack.net.settle();
  has((await mover.log())[0], { status: "PENDING", lastAnswer: "HTTP 307" });
  has((await talker.log())[0], { status: "DELIVERED" });
  assert.deepEqual([target.calls, talker.events()[0].type], [[], "webhook.test"]);
  assert(!(await readFeed(admin)).events.some(({ type }) => type === "webhook.test"));
});

Deno.test("after a rotation both secrets sign until the overlap ends", async () => {
  const admin = await app.admin();
  await using hook = await receive(admin);
  const sendTest =
    async () => (hook.calls.length = 0, ok(await admin.post(`${hook.path}/test`)), await hook.upTo(1));
  const { secret } = ok(await admin.post(`${hook.path}/rotate`));
  await sendTest();
  assert.deepEqual(hook.events(secret), hook.events());

  await app.sql`update webhooks.endpoints set overlap_ends_at = now()`;
  await sendTest();
  assert.equal(hook.events(secret).length, 1);
  assert.throws(() => hook.events(), /No matching signature/);
});

Deno.test("a merchant's webhook gets their own events, and nothing of anyone else's", async () => {
  const [admin, merchant, rival] = [
    await app.admin(),
    await registerMerchant(app),
    await registerMerchant(app),
  ];
  await using hook = await receive(admin, { merchantId: merchant.id });
  const buyer = await app.funded();
  for (const seller of [rival, merchant]) {
    ok(await pay(buyer, ok(await offer(seller))));
    await seller.post("/api/payment", { msisdn: NUMBERS.success, amount: 1000, name: "Payee" });
  }
  await app.sql`select books.report_condition('FLOAT_LOW', ${merchant.id}, 'Low')`;
  await app.stack.net.settle();
  assert.deepEqual(hook.events().map(({ type, data }) => [type, data.sellerId ?? data.userId]).sort(), [
    ["order.placed", merchant.id],
    ["payout.completed", merchant.id],
  ]);
  refusedAs(
    await admin.post("/admin/webhooks", { url: hook.url, merchantId: buyer.id }),
    404,
    "MERCHANT_NOT_FOUND",
  );
});

Deno.test("a URL is HTTPS or loopback, and a deleted webhook is sent nothing more", async () => {
  const admin = await app.admin();
  for (
    const url of [
      "http://shop.invalid/",
      "http://127.0.0.1.shop.invalid/",
      "http://localhost@shop.invalid/",
      "https://a:b@shop.invalid/",
      "file:///x",
      "shop",
    ]
  ) {
    invalid(await admin.post("/admin/webhooks", { url }), "url");
  }
  await using hook = await receive(admin, { answer: () => new Response("", { status: 500 }) });
  invalid(await admin.post("/admin/webhooks", { url: hook.url, events: ["order.eaten"] }), "events.0");
  await app.funded();
  await app.stack.net.settle();
  ok(await admin.delete(hook.path));
  await app.funded();
  await tryAgain();
  assert.equal(hook.calls.length, 1);
});

Deno.test("a payment goes through when the jobs cannot be called", async () => {
  await using hook = await receive(await app.admin());
  const rename = (from, to) =>
    app.tamper((sql) => sql`update vault.secrets set name = ${to} where name = ${from}`);
  await rename("hazina_jobs_url", "lost");
  await app.funded().finally(() => rename("lost", "hazina_jobs_url"));
  assert.equal(hook.calls.length, 0);
  await app.runJob("send-webhooks");
  assert.equal(hook.calls.length, 1);
});

Deno.test("many webhooks take a few calls to the jobs, and on Supabase no call waits for a receiver", async () => {
  const admin = await app.admin();
  await using hooks = new AsyncDisposableStack();
  const all = [];
  for (const _ of Array(30)) all.push(hooks.use(await receive(admin)));
  await app.funded();
  await app.stack.net.settle();
  assert(all.every(({ calls }) => calls.length === 1));
  assert(app.logs.filter((line) => line.includes("job.finished")).length <= 4);
  await hooks.disposeAsync();

  const [kept, { promise: answered, resolve: answer }] = [[], Promise.withResolvers()];
  await using slow = await receive(admin, { answer: () => answered });
  globalThis.EdgeRuntime = { waitUntil: (work) => kept.push(work) };
  try {
    ok(await admin.post(`${slow.path}/test`));
    await app.stack.net.settle();
    assert.equal((await slow.log())[0].status, "PENDING");
  } finally {
    delete globalThis.EdgeRuntime;
    answer();
  }
  await Promise.all(kept);
  assert.equal((await slow.log())[0].status, "DELIVERED");
});
