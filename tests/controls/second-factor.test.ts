import { useApp, walletOf } from "../support/app.ts";
import { assert, ok, refusedAs } from "../support/assert.ts";
import { newKey } from "../support/user.ts";

const app = useApp();

Deno.test("with a second factor required, a password alone gives staff no more than any user has", async () => {
  const [admin, user] = [await app.admin(), await app.user()];
  const { walletId } = await walletOf(user);
  const strong = await app.withSecondFactor(await app.signInAgain(admin));
  ok(await strong.patch("/admin/settings", { staffNeedSecondFactor: true }));

  const weak = await app.signInAgain(admin);
  const credit = (by) => by.post("/wallet/topup", { walletId, amount: 5, idempotencyKey: newKey() });
  refusedAs(await weak.get("/admin/books"), 403, "SECOND_FACTOR_REQUIRED");
  refusedAs(
    await weak.patch("/admin/settings", { staffNeedSecondFactor: false }),
    403,
    "SECOND_FACTOR_REQUIRED",
  );
  refusedAs(await credit(weak), 403, "SECOND_FACTOR_REQUIRED");
  assert.equal((await weak.get(`/wallet/${walletId}`)).status, 404);
  assert.equal(await weak.balance(), 0);
  refusedAs(await user.get("/admin/books"), 403, "FORBIDDEN");
  ok(await credit(strong));
});
