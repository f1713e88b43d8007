import { useApp } from "../support/app.ts";
import { assert, has, invalid, ok, refusedAs } from "../support/assert.ts";

const app = useApp();
const byCard = (user, fields) => user.startTopUp({ channel: "CARD", msisdn: null, ...fields });

Deno.test("the card page sends the payer back, to a site or to an app", async () => {
  const user = await app.user();
  const urls = { redirectUrl: "https://shop.example/paid?cart=7", cancelUrl: "duka://top-up/cancelled" };
  for (const [choice, back] of [["pay", urls.redirectUrl], ["cancel", urls.cancelUrl]]) {
    const { paymentUrl } = ok(await byCard(user, urls));
    const response = await fetch(`${paymentUrl}/${choice}`, {
      method: "POST",
      headers: { Accept: "text/html" },
      redirect: "manual",
    });
    await response.text();
    assert.equal(response.headers.get("Location"), back);
  }
  has(app.gateway.sentTo("/create-order")[0], {
    redirect_url: btoa(urls.redirectUrl),
    cancel_url: btoa(urls.cancelUrl),
  });
});

Deno.test("a return address is a URL that cannot run in the browser, and is part of the request", async () => {
  const user = await app.user();
  for (
    const redirectUrl of ["shop.example/paid", "javascript:alert(1)", " Java\nScript:1", "data:text/html,x"]
  ) {
    invalid(await byCard(user, { redirectUrl }), "redirectUrl", /must be a URL/);
  }
  ok(await byCard(user, { idempotencyKey: "one", redirectUrl: "duka://a" }));
  refusedAs(
    await byCard(user, { idempotencyKey: "one", redirectUrl: "duka://b" }),
    400,
    "IDEMPOTENCY_KEY_REUSED",
  );
});

Deno.test("the billing name is the one given, and never a masked phone", async () => {
  const user = await app.user();
  ok(await byCard(user, { billingAddress: { name: "Asha Juma Mushi" } }));
  ok(await byCard(user));
  const names = app.gateway.sentTo("/create-order").map((
    sent,
  ) => [sent["billing.firstname"], sent["billing.lastname"], sent.buyer_name]);
  assert.deepEqual(names, [["Asha", "Juma Mushi", "Asha Juma Mushi"], [
    "Wallet",
    "Customer",
    "Wallet Customer",
  ]]);
});
