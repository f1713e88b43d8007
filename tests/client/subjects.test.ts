import { Webhook } from "standardwebhooks";
import { createHazina, paginate, verifyWebhook } from "../../clients/typescript/dist/index.js";
import { useApp } from "../support/app.ts";
import { assert, has, ok } from "../support/assert.ts";
import { receive } from "../support/events.ts";
import { newPhone, NUMBERS } from "../support/user.ts";

const app = useApp();
const items = [{ name: "Kanga", quantity: 1, unitPrice: 10_000 }];

async function connect(user, settings) {
  return createHazina(await app.supabaseOf(user), { live: false, ...settings });
}

Deno.test("sales go from a checkout to each of their ends by named methods", async () => {
  const [buyer, seller] = [await connect(await app.funded(100_000)), await connect(await app.user())];
  const offer = async (fields) => (await seller.checkouts.create({ items, ...fields })).checkoutId;
  const buy = async (fields) => (await buyer.checkouts.pay(await offer(fields))).orderId;

  const id = await buy();
  await seller.orders.ship(id);
  has(await buyer.orders.confirmDelivery(id), { status: "COMPLETED" });
  has(await seller.orders.refund(id, { amount: 1000 }), { refundedAmount: 1000 });
  has(await seller.orders.refund(id), { status: "REFUNDED" });

  const disputed = await buy();
  await seller.orders.ship(disputed);
  await buyer.orders.dispute(disputed, "Torn");
  await seller.orders.answerDispute(disputed, "It was whole");
  has(await buyer.orders.get(disputed), { disputeReason: "Torn", disputeAnswer: "It was whole" });

  has(await buyer.orders.cancel(await buy()), { status: "CANCELLED" });
  const inParts = await buy({ installments: { count: 2, intervalSeconds: 86_400 } });
  has(await buyer.orders.payInstallment(inParts), { status: "PLACED" });
  const collected = await buyer.checkouts.collect(await offer(), {
    channel: "TIGO",
    msisdn: NUMBERS.success,
  });
  assert((await buyer.topUps.wait(collected)).orderId);
  has(await seller.checkouts.cancel(await offer()), { status: "CANCELLED" });
});

Deno.test("a wallet, its history, a transfer and a payment method have named methods too", async () => {
  const [user, friend] = [await app.funded(), await app.funded()];
  const { wallet, history, transfers, paymentMethods, withdrawals } = await connect(user);
  const started = await transfers.start({ phone: friend.phone, amount: 1000 });
  has(await transfers.confirm(started, await user.code()), { status: "COMPLETED" });
  has(await wallet.balance(), { balance: 49_000 });
  has(await withdrawals.quote(10_000), { totalDebited: 12_000 });

  const [row] = (await history.list({ direction: "DEBIT" })).content;
  assert.deepEqual([await history.get(row.id), await history.find(row.transactionRef)], [row, row]);
  const statement = await history.statement({ startDate: "2026-01-01", endDate: "2099-01-01" });
  assert((await statement.text()).includes(row.transactionRef));

  const { paymentMethodId } = await paymentMethods.create({ paymentMethodType: "WALLET" });
  await paymentMethods.delete((await paymentMethods.setDefault(paymentMethodId)).paymentMethodId);
  has(await paymentMethods.list(), { totalCount: 0 });
  await wallet.deactivate((await wallet.get()).walletId, "Lost my phone");
  has(await wallet.get(), { isActive: false });
});

Deno.test("a quote takes its amount as a withdrawal does, and a missing argument is named", async () => {
  const { withdrawals, orders } = await connect(await app.user());
  has(await withdrawals.quote({ amount: "10,000" }), { totalDebited: 12_000 });
  const problemsOf = (call) => call.then(assert.fail, ({ fields }) => fields);
  for (const request of [{}, { amount: undefined }, undefined]) {
    assert.match((await problemsOf(withdrawals.quote(request))).amount, /required/);
  }
  for (const id of [undefined, ""]) {
    assert.deepEqual(await problemsOf(orders.get(id)), { orderId: "is required" });
  }
  assert.match((await problemsOf(orders.get({ orderId: crypto.randomUUID() }))).orderId, /by itself/);
});

Deno.test("every list is a page, and has an `all` that gives the same rows", async () => {
  const hazina = await connect(await app.funded(50_000, {}));
  await hazina.paymentMethods.create({ paymentMethodType: "WALLET" });
  const counts = {};
  for (const [name, subject] of Object.entries(hazina).filter(([, { list }]) => list)) {
    const { content, nextCursor } = await subject.list();
    assert.deepEqual([await Array.fromAsync(subject.all()), nextCursor], [content, null], name);
    counts[name] = content.length;
  }
  has(counts, { history: 1, channels: 1, paymentMethods: 1, orders: 0 });
});

Deno.test("a loop over a list gives each row once, and reads no page that it does not reach", async () => {
  const user = await app.user();
  for (const amount of [1000, 2000, 3000, 4000, 5000]) await user.fund(amount);
  let reads = 0;
  const hazina = await connect(user, { fetch: (...request) => (reads++, fetch(...request)) });
  const amounts = [];
  for await (const { amount } of hazina.history.all({ size: 2 })) {
    if (amounts.push(amount) === 1) await user.fund(9000);
  }
  assert.deepEqual([amounts, reads], [[5000, 4000, 3000, 2000, 1000], 3]);
  for await (const _ of hazina.topUps.all({ size: 2 })) break;
  assert.equal(reads, 4);
  assert.deepEqual(await Array.fromAsync(hazina.orders.all()), []);
  const rows = paginate((cursor) => hazina.get("/collection", { query: { cursor, size: 4 } }));
  assert.equal((await Array.fromAsync(rows)).length, 6);
});

Deno.test("adding a channel is one call, which asks again after a wrong code and lets the user back out", async () => {
  const user = await app.user();
  const { channels } = await connect(user);
  const account = { channelType: "TIGO", destination: newPhone() };
  assert.equal(await channels.add(account, { confirmName: () => false, askCode: assert.fail }), undefined);
  assert.deepEqual(await user.messages(), []);
  assert.equal(await channels.add(account, { confirmName: () => true, askCode: () => null }), undefined);

  const mistakes = [];
  const channel = await channels.add(account, {
    confirmName: ({ accountHolderName }) => accountHolderName.startsWith("SANDBOX"),
    async askCode(mistake) {
      const right = await user.code();
      const wrong = right === "000000" ? "000001" : "000000";
      mistakes.push(mistake?.code);
      return ["12", wrong, right][mistakes.length - 1];
    },
  });
  assert.deepEqual(mistakes, [undefined, "VALIDATION_FAILED", "OTP_INVALID"]);
  assert.deepEqual((await channels.list()).content, [channel]);

  await channels.confirmDeleting(
    channel.channelId,
    await channels.startDeleting(channel.channelId),
    await user.code(),
  );
  await assert.rejects(channels.add(account, { confirmName: () => true, askCode: () => "12" }), {
    status: 422,
  });
});

Deno.test("an error has words for the user, and the id that the log has", async () => {
  const user = await app.user();
  const { orders } = await connect(user, { language: "sw" });
  const error = await orders.get(crypto.randomUUID()).catch((error) => error);
  const reply = await user.request("GET", `/orders/${user.id}`, undefined, { "Accept-Language": "sw" });
  has(error, { code: "ORDER_NOT_FOUND", userMessage: reply.body.userMessage });
  assert(error.requestId && app.logs.some((line) => line.includes(error.requestId)));

  const offline = await connect(user, { retries: 0, fetch: () => Promise.reject(new TypeError("offline")) });
  await assert.rejects(offline.wallet.balance(), {
    code: "NETWORK_ERROR",
    userMessage: /reached/,
    requestId: undefined,
  });
});

Deno.test("the verifier passes a real webhook, during a rotation too, and nothing that was changed", async () => {
  const admin = await app.admin();
  await using receiver = await receive(admin, { events: ["topup.completed"] });
  const { secret } = ok(await admin.post(`${receiver.path}/rotate`));
  await app.funded();
  await receiver.upTo(1);
  const [{ body, headers }] = receiver.calls;
  has(await verifyWebhook(receiver.secret, body, headers), { type: "topup.completed" });
  assert.deepEqual(
    await verifyWebhook(secret, new TextEncoder().encode(body), new Headers(headers)),
    JSON.parse(body),
  );

  const signedAt = (seconds) => ({
    ...headers,
    "webhook-timestamp": String(seconds),
    "webhook-signature": new Webhook(secret).sign(headers["webhook-id"], new Date(seconds * 1000), body),
  });
  const now = Math.floor(Date.now() / 1000);
  await verifyWebhook(secret, body, signedAt(now - 200));
  for (
    const call of [
      [`whsec_${btoa("another secret")}`, body, headers],
      [secret, body.replace("50000", "90000"), headers],
      [secret, body, { ...headers, "webhook-id": "another" }],
      [secret, body, { ...headers, "webhook-signature": "v1,!" }],
      [secret, body, signedAt(now - 400)],
      [secret, body, signedAt(now + 400)],
      [secret, body, {}],
    ]
  ) await assert.rejects(verifyWebhook(...call), { code: "SIGNATURE_INVALID" });
  await assert.rejects(verifyWebhook(secret, JSON.parse(body), headers), /raw text/);
  await assert.rejects(verifyWebhook(undefined, body, headers), /whsec_/);
});
