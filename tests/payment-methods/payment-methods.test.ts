import { compactDecrypt } from "jose";
import { deriveKey } from "../../functions/_shared/keys.ts";
import { useApp } from "../support/app.ts";
import { assert, atOnce, has, invalid, ok, refused, tally } from "../support/assert.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();

const CARD = {
  cardType: "Visa",
  cardNumber: "4532015112830366",
  expiry: "12/2099",
  cardholderName: "CARD HOLDER",
};
const SHOWN_CARD = {
  cardType: "Visa",
  maskedCardNumber: "**** **** **** 0366",
  expiry: "12/2099",
  cardholderName: "CARD HOLDER",
};
const ADDRESS = { street: "1 Boma Road", city: "Arusha", country: "Tanzania" };

/** For each type: its required details, what is shown of them, and its display name. */
const TYPES = {
  CREDIT_CARD: [CARD, SHOWN_CARD, "Visa ****0366"],
  DEBIT_CARD: [{ ...CARD, cardNumber: "5555 5555 5555 4444" }, {
    ...SHOWN_CARD,
    maskedCardNumber: "**** **** **** 4444",
  }, "Visa ****4444"],
  PAYPAL: [{ email: "shop@example.com" }, { email: "shop@example.com" }, "PayPal (shop@example.com)"],
  BANK_TRANSFER: [{ bankName: "CRDB Bank", accountNumber: "0152739481234", accountHolderName: "HOLDER" }, {
    bankName: "CRDB Bank",
    maskedAccountNumber: "****1234",
    accountHolderName: "HOLDER",
  }, "CRDB Bank ****1234"],
  CRYPTOCURRENCY: [{ cryptoType: "Bitcoin", walletAddress: "1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa" }, {
    cryptoType: "Bitcoin",
    maskedWalletAddress: "1A1z...fNa",
  }, "Bitcoin 1A1z...fNa"],
  MOBILE_PAYMENT: [{ provider: "Apple Pay" }, { provider: "Apple Pay" }, "Apple Pay"],
  MNO_PAYMENT: [
    { phoneNumber: "0712 345 678" },
    { maskedPhoneNumber: "+255****5678" },
    "Mobile Money +255****5678",
  ],
  WALLET: [{}, {}, "Wallet"],
  GIFT_CARD: [{ pin: "9081726354091827", balance: 50.25, currency: "usd" }, {
    maskedPin: "****",
    balance: 50.25,
    currency: "USD",
  }, "Gift Card (USD)"],
  CASH_ON_DELIVERY: [{}, {}, "Cash on Delivery"],
};

const save = (user, paymentMethodType, details, fields) =>
  user.post("/payment-methods", {
    paymentMethodType,
    methodDetails: { ...TYPES[paymentMethodType][0], ...details },
    ...fields,
  });
const path = ({ paymentMethodId }) => `/payment-methods/${paymentMethodId}`;
const listOf = async (user) =>
  ok(await user.get("/payment-methods/my-payment-methods"), "Payment methods retrieved successfully");

Deno.test("each type is saved once, masked and named", async () => {
  const user = await app.user();
  for (const [type, [, shown]] of Object.entries(TYPES)) {
    const method = ok(await save(user, type), "Payment method created successfully");
    has(method, {
      ownerId: user.id,
      paymentMethodType: type,
      methodDetails: shown,
      isDefault: false,
      isActive: true,
      isVerified: false,
    });
    assert.deepEqual(ok(await user.get(path(method)), "Payment method retrieved successfully"), method);
    refused(
      await save(user, type),
      400,
      "Payment method with similar details already exists for your account",
    );
  }
  const list = await listOf(user);
  has(list, { totalCount: 10, activeCount: 10, defaultPaymentMethod: null });
  assert.deepEqual(
    list.paymentMethods.map(({ displayName }) => displayName),
    Object.values(TYPES).map(([, , name]) => name),
  );
  assert.deepEqual(list.paymentMethods[0].details, {
    cardType: "Visa",
    lastFourDigits: "0366",
    status: "Pending",
  });
});

Deno.test("each required detail is asked for by name", async () => {
  const user = await app.user();
  for (const [type, [details]] of Object.entries(TYPES)) {
    for (const name of Object.keys(details)) {
      refused(await save(user, type, { [name]: " " }), 400, /^[A-Z][\w ]+ is required$/);
    }
  }
  refused(
    await user.post("/payment-methods", { paymentMethodType: "CREDIT_CARD", methodDetails: {} }),
    400,
    "Card number is required",
  );
  invalid(
    await save(user, "WALLET", {}, { billingAddress: { ...ADDRESS, city: null } }),
    "billingAddress.city",
  );
});

Deno.test("malformed details are a 422 in the published words", async () => {
  const user = await app.user();
  const reply = await save(user, "CREDIT_CARD", {
    cardNumber: "4532015112830367",
    expiry: "13/30",
    email: "x",
    phoneNumber: "+25571234",
  });
  refused(reply, 422, "Validation failed");
  assert.deepEqual(reply.body.data, {
    cardNumber: "Invalid card number",
    expiry: "Invalid expiry format (MM/YY)",
    email: "must be a well-formed email address",
    phoneNumber: "Invalid phone number",
  });
  invalid(await save(user, "CREDIT_CARD", { expiry: "01/20" }), "expiry", /expired/);
  invalid(await save(user, "GIFT_CARD", { currency: "ZZZ" }), "currency");
  invalid(await save(user, "MNO_PAYMENT", { mccMnc: "SAFARICOM" }), "mccMnc");
  ok(await save(user, "MNO_PAYMENT", { phoneNumber: "+254 712 345678", mccMnc: "m-pesa" }));
});

Deno.test("a duplicate is found however it is written, and only within one account", async () => {
  const user = await app.user();
  for (
    const [first, second, details] of [
      ["CREDIT_CARD", "DEBIT_CARD", { cardNumber: "4532-0151-1283-0366" }],
      ["PAYPAL", "PAYPAL", { email: "SHOP@example.com" }],
      ["MNO_PAYMENT", "MNO_PAYMENT", { phoneNumber: "+255712345678" }],
      ["BANK_TRANSFER", "BANK_TRANSFER", { bankName: "CRDB_BANK" }],
    ]
  ) {
    ok(await save(user, first));
    assert.equal((await save(user, second, details)).body.code, "PAYMENT_METHOD_EXISTS");
  }
  ok(await save(await app.user(), "CREDIT_CARD"));
});

Deno.test("an update changes only what it is given", async () => {
  const user = await app.user();
  const card = ok(
    await save(user, "CREDIT_CARD", {}, { billingAddress: ADDRESS, metadata: { a: 1, kept: null } }),
  );
  assert.deepEqual(card.metadata, { a: 1, kept: null });
  const changes = {
    paymentMethodType: "CREDIT_CARD",
    methodDetails: { expiry: "06/2098", cardType: null },
    billingAddress: { city: "Moshi" },
    metadata: { b: 2 },
  };
  has(ok(await user.put(path(card), changes), "Payment method updated successfully"), {
    methodDetails: { ...SHOWN_CARD, expiry: "06/2098" },
    billingAddress: { ...ADDRESS, city: "Moshi" },
    metadata: { b: 2 },
  });

  const other = ok(await save(user, "DEBIT_CARD"));
  refused(
    await user.put(path(other), { methodDetails: { cardNumber: CARD.cardNumber } }),
    400,
    "This payment method already exists for your account",
  );
  invalid(await user.put(path(other), { paymentMethodType: "WALLET" }), "paymentMethodType");
  ok(await user.put(path(other), { paymentMethodType: "CREDIT_CARD" }));
  refused(await user.put(path(other), { paymentMethodType: "PAYPAL" }), 400, "Email is required");
  assert.deepEqual(
    ok(await user.put(path(other), { paymentMethodType: "PAYPAL", methodDetails: TYPES.PAYPAL[0] }))
      .methodDetails,
    TYPES.PAYPAL[1],
  );
});

Deno.test("calls to set-default that race leave one default, and it is always an active method", async () => {
  const user = await app.user();
  const methods = await atOnce(
    10,
    async (turn) => ok(await save(user, Object.keys(TYPES)[turn], {}, { isDefault: true })),
  );
  for (const reply of await atOnce(20, (turn) => user.patch(`${path(methods[turn % 10])}/set-default`))) {
    assert(ok(reply, "Payment method set as default successfully").isDefault);
  }
  const { paymentMethods, defaultPaymentMethod } = await listOf(user);
  assert.deepEqual(paymentMethods.filter(({ isDefault }) => isDefault), [defaultPaymentMethod]);

  has(ok(await user.put(path(defaultPaymentMethod), { isActive: false })), {
    isActive: false,
    isDefault: false,
  });
  refused(
    await user.patch(`${path(defaultPaymentMethod)}/set-default`),
    400,
    "Cannot set inactive payment method as default",
  );
  has(await listOf(user), { activeCount: 9, defaultPaymentMethod: null });
});

Deno.test("a user keeps at most 20 methods, and a deletion is for good", async () => {
  const user = await app.user();
  const replies = await atOnce(25, (turn) => save(user, "PAYPAL", { email: `${turn}@example.com` }));
  assert.deepEqual(tally(replies), { OK: 20, PAYMENT_METHOD_LIMIT_REACHED: 5 });
  const method = ok(replies.find(({ status }) => status === 200));
  assert.equal(ok(await user.delete(path(method)), "Payment method deleted successfully"), null);
  refused(await user.delete(path(method)), 404, "Payment method not found");
});

Deno.test("a stranger can neither see, touch nor pay with a method", async () => {
  const [method, stranger] = [ok(await save(await app.user(), "MNO_PAYMENT")), await app.admin()];
  refused(await stranger.get(path(method)), 404, "Payment method not found, or you do not have access to it");
  for (
    const reply of [
      await stranger.put(path(method), {}),
      await stranger.delete(path(method)),
      await stranger.patch(`${path(method)}/set-default`),
      await topUpFrom(stranger, method),
    ]
  ) {
    refused(reply, 404, "Payment method not found");
  }
  refused(await app.anyone.get(path(method)), 401, "Authentication required");
  refused(await app.anyone.get("/payment-methods/my-payment-methods"), 401, "User not authenticated");
});

const topUpFrom = (user, { paymentMethodId }) =>
  user.post("/collection/initiate", { paymentMethodId, amount: 5000, idempotencyKey: newKey() });

Deno.test("a saved number starts a top-up, which verifies it until the number changes", async () => {
  const user = await app.user();
  const method = ok(
    await save(user, "MNO_PAYMENT", { phoneNumber: NUMBERS.success, mccMnc: "AIRTEL_MONEY" }),
  );
  has(ok(await topUpFrom(user, method)), { channel: "AIRTEL", status: "COMPLETED" });
  has((await listOf(user)).paymentMethods[0], { isVerified: true, displayName: "Airtel Money +255****9001" });
  assert.equal(ok(await user.put(path(method), { isDefault: true })).isVerified, true);
  assert.equal(
    ok(await user.put(path(method), { methodDetails: { phoneNumber: "+254712345678" } })).isVerified,
    false,
  );

  for (const unusable of [method, ok(await save(user, "CREDIT_CARD"))]) {
    refused(await topUpFrom(user, unusable), 400, /^Only an active Tanzanian/);
  }
  assert.equal(ok(await topUpFrom(user, ok(await save(user, "MNO_PAYMENT")))).channel, "TIGO");
});

Deno.test("a top-up that gives the saved number itself verifies it too, for that user alone", async () => {
  const users = [await app.user(), await app.user()];
  for (const user of users) ok(await save(user, "MNO_PAYMENT", { phoneNumber: NUMBERS.success }));
  await users[0].fund(1000);
  assert.deepEqual(
    await atOnce(2, async (turn) => (await listOf(users[turn])).paymentMethods[0].isVerified),
    [true, false],
  );
});

Deno.test("no card number, PIN or account number is in the database or in any log", async () => {
  const user = await app.user();
  const secrets = [CARD.cardNumber, TYPES.GIFT_CARD[0].pin, TYPES.BANK_TRANSFER[0].accountNumber];
  for (const [turn, type] of ["CREDIT_CARD", "GIFT_CARD", "BANK_TRANSFER"].entries()) {
    const method = ok(await save(user, type, {}, { metadata: { note: `It is ${secrets[turn]}` } }));
    assert.equal(method.metadata.note, "It is ****");
    assert.equal((await save(user, type)).status, 400);
  }
  const everything = [
    ...Object.values(await app.dump()),
    ...app.logs,
    await Deno.readTextFile(`${app.stack.dataDir}/postgres.log`),
  ].join();
  assert(everything.includes("CARD HOLDER"));
  for (const secret of secrets) assert(!everything.includes(secret));

  const [{ sealed }] = await app.sql`
    select details #>> '{accountNumber,encrypted}' as sealed from payment_methods.methods
    where user_id = ${user.id} and type = 'BANK_TRANSFER'`;
  const { plaintext } = await compactDecrypt(
    sealed,
    deriveKey(app.stack.secrets.storageSecret, "account-number"),
  );
  assert.equal(new TextDecoder().decode(plaintext), secrets[2]);
});

Deno.test("a saved landline starts no top-up", async () => {
  const user = await app.user();
  const methodDetails = { phoneNumber: "+255222123456", mccMnc: "M_PESA" };
  const { paymentMethodId } = ok(
    await user.post("/payment-methods", { paymentMethodType: "MNO_PAYMENT", methodDetails }),
  );
  refused(
    await user.startTopUp({ paymentMethodId, channel: null, msisdn: null }),
    400,
    /mobile-money method/,
  );
});
