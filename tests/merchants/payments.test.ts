import { useApp } from "../support/app.ts";
import { assert, atOnce, has, ok, tally } from "../support/assert.ts";
import { historyOf, registerMerchant, SANDBOX_BASE } from "../support/market.ts";
import { newKey, newPhone, NUMBERS } from "../support/user.ts";

const app = useApp();

const pay = (merchant, fields, headers) =>
  merchant.post(`${SANDBOX_BASE}/payment`, {
    msisdn: "255712345678",
    amount: 10_000,
    name: "Recipient Name",
    ...fields,
  }, headers);
const paymentsOf = async (merchant, body) => (await merchant.post("/api/getPayments", body)).body.payments;

async function textsTo(phone) {
  await app.runJob("send-notices");
  return (await app.handset(phone)).messages.map(({ text }) => text);
}

Deno.test("a payment debits the fees too, goes to any wallet, and its recipient is told", async () => {
  const [merchant, msisdn] = [await registerMerchant(app), newPhone()];
  const { status, body } = await pay(merchant, { msisdn });
  const { reference, gatewayReference } = body.response;
  assert.match(gatewayReference, /^\d{10}$/);
  assert.deepEqual([status, body], [200, {
    message: "Payment created successfully",
    response: {
      status: true,
      reference,
      message: "Disbursement accepted",
      state: "completed",
      gatewayReference,
    },
  }]);
  has(app.gateway.sentTo("/process")[0], { utilitycode: "CASHIN", utilityref: msisdn, amount: 10_000 });
  assert.deepEqual(await textsTo(msisdn), [`You have received 10,000 TZS from Duka Bora. Ref ${reference}`]);

  has((await paymentsOf(merchant))[0], {
    reference,
    gatewayReference,
    msisdn,
    name: "Recipient Name",
    provider: "MPESA",
    amount: 10_000,
    charge: 2000,
    status: "completed",
  });
  assert.deepEqual(await historyOf(merchant), [["WALLET_TOPUP", 1_000_000], ["WALLET_WITHDRAWAL", -12_000]]);
  assert.equal(ok(await merchant.get(`/transaction-history/ref/${reference}`)).status, "COMPLETED");
});

Deno.test("each published refusal has its status, and leaves the wallet whole", async () => {
  const merchant = await registerMerchant(app);
  for (
    const [fields, status, message, errors] of [
      [{ msisdn: "12345" }, 400, /Invalid phone number/],
      [{ msisdn: "255641234567" }, 400, /Unsupported provider/],
      [{ msisdn: NUMBERS.refusal }, 400, /^Disbursement failed: Invalid mobile number/],
      [{ name: null, amount: "ten" }, 422, /Validation failed/, ["amount", "name"]],
      [{ amount: 999 }, 422, /Minimum/, ["amount"]],
      [{ amount: 998_001 }, 422, /^Insufficient balance/, ["amount"]],
    ]
  ) {
    const reply = await pay(merchant, fields);
    assert.deepEqual(
      [reply.status, reply.body.errors && Object.keys(reply.body.errors)],
      [status, errors],
      reply.text,
    );
    assert.match(reply.body.message, message);
  }
  await app.settings({ payoutsPaused: true });
  assert.equal((await pay(merchant)).status, 400);
  assert.equal(await merchant.balance(), 1_000_000);
  assert.deepEqual(await textsTo(NUMBERS.refusal), []);
});

Deno.test("an unknown outcome is pending, the poller settles it, and only then is the recipient told", async () => {
  const [merchant, key] = [await registerMerchant(app), { "Idempotency-Key": newKey() }];
  const state = async () => (await pay(merchant, { msisdn: NUMBERS.slowSuccess }, key)).body.response.state;
  assert.deepEqual([await state(), await textsTo(NUMBERS.slowSuccess)], ["pending", []]);
  const [{ id }] = await paymentsOf(merchant);
  for (const _ of [1, 2]) await app.pollPayout({ disbursementRequestId: id });
  assert.deepEqual([await state(), (await textsTo(NUMBERS.slowSuccess)).length], ["completed", 1]);
});

Deno.test("fifty payments at once against a balance that covers ten pay exactly ten", async () => {
  const merchant = await registerMerchant(app);
  assert.deepEqual(tally(await atOnce(50, () => pay(merchant, { amount: 98_000 }))), { OK: 10, 422: 40 });
  assert.deepEqual([app.gateway.sentTo("/process").length, await merchant.balance()], [10, 0]);
});

Deno.test("one Idempotency-Key sent twenty times at once pays once", async () => {
  const [merchant, key] = [await registerMerchant(app), { "Idempotency-Key": newKey() }];
  const replies = await atOnce(20, () => pay(merchant, {}, key));
  assert.equal(new Set(replies.map(({ body }) => body.response.reference)).size, 1);
  assert.deepEqual([app.gateway.sentTo("/process").length, await merchant.balance()], [1, 988_000]);
  assert.match(
    (await pay(merchant, { amount: 10_001 }, key)).body.message,
    /already used for a different request/,
  );
  assert.equal((await pay(merchant, {}, { "Idempotency-Key": "k".repeat(201) })).status, 422);
});

Deno.test("payments come newest first, 100 at a time, by page or from a cursor", async () => {
  const merchant = await registerMerchant(app);
  await pay(merchant, { name: "First", amount: 1000 });
  await atOnce(100, () => pay(merchant, { amount: 1000 }));
  const first = (await merchant.post("/api/getPayments")).body;
  assert.equal(first.payments.length, 100);
  assert.deepEqual((await paymentsOf(merchant, { page: 1 })).map(({ name }) => name), ["First"]);

  await pay(merchant, { amount: 1000 });
  const second = (await merchant.post("/api/getPayments", { cursor: first.nextCursor })).body;
  const ids = [...first.payments, ...second.payments].map(({ id }) => id);
  assert.deepEqual([ids.length, new Set(ids).size, second.nextCursor], [101, 101, null]);
  assert.deepEqual(await paymentsOf(await registerMerchant(app)), []);
});
