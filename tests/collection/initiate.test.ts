import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused } from "../support/assert.ts";
import { newKey, NUMBERS } from "../support/user.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";

const app = useApp();

Deno.test("each mobile channel prompts the phone, and the PIN credits the wallet", async () => {
  const user = await app.user({ phone: "255712345678" });
  for (const channel of ["MPESA", "AIRTEL", "TIGO", "HALOPESA", "SELCOM_PESA"]) {
    const { collectionRequestId, ...started } = ok(
      await user.startTopUp({ channel }),
      "Collection initiated successfully",
    );
    const common = { channel, amount: 50_000, currency: "TZS", msisdnDisplay: "2557****678" };
    has(started, {
      ...common,
      status: "AWAITING_CUSTOMER_ACTION",
      paymentUrl: null,
      message: "Please enter your PIN on your phone to complete payment.",
    });

    const [prompt] = (await app.handset(user.phone)).prompts;
    await app.simulator("POST", `/orders/${prompt.orderId}/pay`);
    const { transactionRef, createdAt, completedAt, ...status } = await user.topUpStatus({
      collectionRequestId,
    });
    has(status, {
      ...common,
      collectionRequestId,
      status: "COMPLETED",
      failureReason: null,
      reversedAt: null,
    });
    assert.match(transactionRef, /^NXT-TXN-\d{8}-[\dA-F]{8}$/);
    assert(completedAt >= createdAt);
  }
  assert.equal(await user.balance(), 250_000);
  assert.deepEqual([
    app.gateway.sentTo("/wallet-payment").length,
    app.gateway.sentTo("/selcompesa-payment").length,
  ], [4, 1]);
});

Deno.test("a card gets a payment page from a full order with billing details", async () => {
  const user = await app.user();
  const billingAddress = { street: "1 Boma Road", city: "Arusha", country: "Tanzania" };
  const started = ok(await user.startTopUp({ channel: "CARD", billingAddress }));
  has(started, {
    status: "AWAITING_CUSTOMER_ACTION",
    msisdnDisplay: null,
    message: "Redirect user to payment URL.",
  });
  assert.match(await (await fetch(started.paymentUrl)).text(), /50,000 TZS/);
  await (await fetch(`${started.paymentUrl}/pay`, { method: "POST" })).text();
  assert.equal(await user.balance(), 50_000);

  ok(await user.startTopUp({ channel: "CARD" }));
  ok(
    await user.startTopUp({
      channel: "CARD",
      billingAddress: { city: "Arusha", postalCode: 23101, country: "united kingdom" },
    }),
  );
  const places = app.gateway.sentTo("/create-order").map((
    order,
  ) => [order["billing.city"], order["billing.country"]]);
  assert.deepEqual(places, [["Arusha", "TZ"], ["Dar es Salaam", "TZ"], ["Arusha", "GB"]]);
  invalid(
    await user.startTopUp({ channel: "CARD", billingAddress: { ...billingAddress, country: "Atlantis" } }),
    "billingAddress.country",
  );
});

Deno.test("a payment page may come plain, but it must be a web address", async () => {
  const user = await app.user();
  const page = (url) => selcomSays("000", "SUCCESS", "", { data: [{ payment_gateway_url: url }] });
  app.gateway.on("/create-order", page("https://pay.example/1"));
  assert.equal(ok(await user.startTopUp({ channel: "CARD" })).paymentUrl, "https://pay.example/1");
  app.gateway.on("/create-order", page(btoa("javascript:alert(1)")));
  refused(await user.startTopUp({ channel: "CARD" }), 400, /^Payment initiation failed/);
});

Deno.test("a top-up needs a phone, and an amount within the limits", async () => {
  const user = await app.user();
  refused(await user.startTopUp({ msisdn: undefined }), 400, "Phone number is required for MPESA payments.");
  refused(
    await user.startTopUp({ channel: "AIRTEL", msisdn: " " }),
    400,
    "Phone number is required for AIRTEL payments.",
  );
  invalid(await user.startTopUp({ amount: 999 }), "amount", /^Minimum top-up amount is 1000 TZS\.$/);
  invalid(await user.startTopUp({ amount: 5_000_001 }), "amount", /^Maximum top-up amount is 5000000 TZS\.$/);
  assert.deepEqual(app.gateway.calls, []);
});

Deno.test("Selcom's refusal is passed on, and the same key then shows the failed request", async () => {
  const user = await app.user();
  const request = { msisdn: NUMBERS.refusal, idempotencyKey: newKey() };
  refused(await user.startTopUp(request), 400, "Payment initiation failed: Subscriber not found");
  has(await user.topUpStatus(ok(await user.startTopUp(request))), {
    status: "FAILED",
    failureReason: "Subscriber not found",
  });
  assert.equal(app.gateway.sentTo("/wallet-payment").length, 1);
});

Deno.test("no prompt is sent for an order that Selcom may not have made", async () => {
  app.gateway.on("/create-order", htmlPage(502));
  refused(
    await (await app.user()).startTopUp(),
    400,
    "Payment initiation failed: Top-ups are not available at the moment. Please try again later.",
  );
  assert.deepEqual(app.gateway.sentTo("/wallet-payment"), []);
});

Deno.test("one key sent 20 times at once makes one request and one prompt", async () => {
  const [user, idempotencyKey] = [await app.user(), newKey()];
  const replies = await atOnce(20, () => user.startTopUp({ idempotencyKey }));
  assert.equal(new Set(replies.map((reply) => ok(reply).collectionRequestId)).size, 1);
  assert.equal(app.gateway.sentTo("/wallet-payment").length, 1);
});

Deno.test("a key belongs to one user and one request, however that request is spelt", async () => {
  const [user, other, idempotencyKey] = [await app.user(), await app.user(), newKey()];
  const first = ok(await user.startTopUp({ idempotencyKey, msisdn: NUMBERS.success }));
  has(
    ok(
      await user.startTopUp({
        idempotencyKey,
        channel: "mpesa",
        amount: "50,000.00",
        msisdn: "0754 999 001",
      }),
    ),
    { collectionRequestId: first.collectionRequestId, status: "COMPLETED" },
  );
  for (const change of [{ amount: 50_001 }, { channel: "AIRTEL" }, { msisdn: user.phone }]) {
    has((await user.startTopUp({ idempotencyKey, msisdn: NUMBERS.success, ...change })).body, {
      httpStatus: "BAD_REQUEST",
      code: "IDEMPOTENCY_KEY_REUSED",
    });
  }
  assert.notEqual(
    ok(await other.startTopUp({ idempotencyKey })).collectionRequestId,
    first.collectionRequestId,
  );
  assert.equal(await user.balance(), 50_000);
});

Deno.test("a stranger cannot see a top-up", async () => {
  const { collectionRequestId } = ok(await (await app.user()).startTopUp());
  for (
    const [user, id] of [[await app.user(), collectionRequestId], [await app.admin(), collectionRequestId], [
      await app.user(),
      newKey(),
    ]]
  ) {
    refused(await user.get(`/collection/status/${id}`), 400, "Collection request not found");
  }
});

Deno.test("a refusal about our vendor account or float is not passed to the customer, and one about their number is", async () => {
  const user = await app.user();
  for (
    const [code, message, status, isTheirs] of [
      ["990", "Insufficient account balance", 200, false],
      ["415", "Invalid vendor PIN", 200, false],
      ["412", "Invalid msisdn", 412, true],
    ]
  ) {
    app.gateway.on("wallet-payment", selcomSays(code, "FAIL", message, { status }));
    assert.equal((await user.startTopUp()).body.message.includes(message), isTheirs, message);
  }
});
