import { belongings, fillPath } from "../access/world.ts";
import { useApp } from "../support/app.ts";
import { assert, atOnce, invalid, ok, refusedAs } from "../support/assert.ts";
import { offer, pay } from "../support/market.ts";
import { operations } from "../support/openapi.ts";

const app = useApp();

Deno.test("a backend sells for any seller and reads the order, at the merchants' rate and with no second factor", async () => {
  await app.settings({ staffNeedSecondFactor: true, merchantPerMinute: 777 });
  const [backend, seller, buyer] = [
    await app.admin("PLATFORM_BACKEND"),
    await app.user(),
    await app.funded(),
  ];
  const replies = await atOnce(
    3,
    () => offer(backend, { sellerId: seller.id, idempotencyKey: "k", reference: "cart 9" }),
  );
  assert.equal(new Set(replies.map((reply) => ok(reply).checkoutId)).size, 1);
  assert.equal(replies[0].headers.get("X-RateLimit-Limit"), "777");

  const order = ok(await pay(buyer, ok(replies[0])));
  assert.deepEqual(ok(await backend.get(`/orders/${order.orderId}`)), order);
  assert.equal(ok(await backend.get("/admin/orders?q=cart 9")).content[0].orderId, order.orderId);
  assert.equal(ok(await backend.get("/admin/events")).events.at(-1).data.orderId, order.orderId);
  invalid(await offer(backend), "sellerId");
  invalid(await offer(backend, { sellerId: (await app.admin("PLATFORM_BACKEND")).id }), "sellerId");

  await app.sql`update auth.users set raw_app_meta_data = '{}' where id = ${backend.id}`;
  refusedAs(await backend.get("/admin/events"), 403, "FORBIDDEN");
});

Deno.test("a backend can call no route but those for checkouts, orders and events", async () => {
  const [{ ids }, backend] = [await belongings(app), await app.admin("PLATFORM_BACKEND")];
  const allowed = [];
  for (const { method, path, security, requestBody } of operations) {
    if (security.length === 0) continue;
    const reply = await backend.request(
      method,
      fillPath(path, ids),
      requestBody?.content["application/json"]?.example,
    );
    if (reply.status !== 403) allowed.push(`${method} ${path.replace("/api/v1", "")}`);
  }
  assert.deepEqual(allowed.sort(), [
    "GET /admin/events",
    "GET /admin/orders",
    "GET /checkouts/{checkoutId}",
    "GET /orders",
    "GET /orders/{orderId}",
    "POST /checkouts",
  ]);
  assert.equal((await app.sql`select from wallet.wallets where user_id = ${backend.id}`).length, 0);
});
