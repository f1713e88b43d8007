import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();

const save = (user, paymentMethodType, methodDetails, fields) =>
  user.post("/payment-methods", { paymentMethodType, methodDetails, ...fields });

Deno.test("balances and history have two decimals, and what goes through Selcom has none", async () => {
  const user = await app.funded(150_000, {});
  assert.match((await user.get("/wallet/balance")).text, /"balance":150000\.00,/);
  assert.match((await user.get("/wallet/my-wallet")).text, /"currentBalance":150000\.00,/);
  assert.match(
    (await user.post("/wallet/withdraw", { amount: 1000.5 })).text,
    /"currentBalance":148999\.50,/,
  );

  const list = await user.get("/transaction-history");
  for (const { text } of [list, await user.get(`/transaction-history/${ok(list).content[0].id}`)]) {
    assert.match(text, /"amount":1000\.50,"displayAmount":-1000\.50,"balanceAfter":148999\.50,/);
  }
  assert.match(list.text, /"totalElements":2,/);
  assert.match((await user.startTopUp()).text, /"amount":50000,/);
  assert.match((await user.startWithdrawal()).text, /"totalDebited":12000}/);
});

Deno.test("a gift card's balance has two decimals, and its owner's metadata is left alone", async () => {
  const user = await app.user();
  const metadata = { balance: 5, note: '"balance":5,', nested: { rawJSON: "1" } };
  const { text } = await save(user, "GIFT_CARD", { pin: "1234", balance: 50, currency: "USD" }, { metadata });
  assert.match(text, /"balance":50\.00[,}]/);
  assert.match(text, /"balance":5[,}]/);
  assert.deepEqual(JSON.parse(text).data.metadata, metadata);
  assert.match((await user.get("/payment-methods/my-payment-methods")).text, /"balance":50\.00,/);
});

Deno.test("a method is pending only if it names an account whose holder is not proved", async () => {
  const user = await app.user();
  const methods = [
    ["CASH_ON_DELIVERY", {}, "Active"],
    ["WALLET", {}, "Active"],
    ["MOBILE_PAYMENT", { provider: "Apple Pay" }, "Active"],
    ["GIFT_CARD", { pin: "1234", balance: 50, currency: "USD" }, "Active"],
    ["CRYPTOCURRENCY", { cryptoType: "Bitcoin", walletAddress: "1A1zP1eP5QGefi2D" }, "Active"],
    ["PAYPAL", { email: "shop@example.com" }, "Pending"],
    ["MNO_PAYMENT", { phoneNumber: user.phone }, "Pending"],
    ["MNO_PAYMENT", { phoneNumber: NUMBERS.success }, "Active"],
  ];
  for (const [type, details] of methods) ok(await save(user, type, details));
  await user.fund(1000);
  const list = async () => ok(await user.get("/payment-methods/my-payment-methods")).paymentMethods;
  assert.deepEqual(
    (await list()).map(({ details }) => details.status),
    methods.map(([, , status]) => status),
  );

  ok(await user.put(`/payment-methods/${(await list())[0].paymentMethodId}`, { isActive: false }));
  assert.equal((await list())[0].details.status, "Inactive");
});
