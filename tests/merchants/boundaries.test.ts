/** What one merchant does is theirs alone. */
import { useApp } from "../support/app.ts";
import { assert, has, ok, refusedAs } from "../support/assert.ts";
import { bodyOf, merchantWith } from "../support/batches.ts";
import { registerMerchant } from "../support/market.ts";

const app = useApp();

Deno.test("a payment's key is apart from a withdrawal's, and another key is another payment", async () => {
  const merchant = await merchantWith(app, 100_000);
  await merchant.addChannel();
  const pay = async (key) =>
    bodyOf(
      await merchant.post("/api/payment", { msisdn: "255712345678", amount: 1000, name: "Asha" }, {
        "Idempotency-Key": key,
      }),
    );
  await merchant.withdraw({ idempotencyKey: "k" });
  for (const key of ["k", "l"]) await pay(key);
  await merchant.withdraw({ idempotencyKey: "l" });
  assert.equal(await merchant.balance(), 70_000);
});

Deno.test("verifying one merchant, or starting one in the sandbox, verifies no other", async () => {
  const [waiting, chosen] = [await registerMerchant(app, "/api"), await registerMerchant(app, "/api")];
  await registerMerchant(app);
  const verify = (by) => by.put(`/admin/merchants/${chosen.id}`, { status: "verified" });
  refusedAs(await verify(await app.admin("STAFF_ADMIN")), 403, "FORBIDDEN");
  has(ok(await verify(await app.admin())), { id: chosen.id, status: "verified" });
  has(bodyOf(await waiting.get("/api/user")), { id: waiting.id, status: "unverified" });
  assert.equal(await waiting.balance(), 0);
});
