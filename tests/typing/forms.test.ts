import { useApp, walletOf } from "../support/app.ts";
import { assert, has, invalid, ok, refused } from "../support/assert.ts";
import { offer, pay, registerMerchant, SANDBOX_BASE } from "../support/market.ts";
import { newKey, wrong } from "../support/user.ts";

const app = useApp();

const pasted = (text) => `\u202a${text}\u202c`;
const save = (user, paymentMethodType, methodDetails, fields) =>
  user.post("/payment-methods", { paymentMethodType, methodDetails, ...fields });
const saveAccount = (user, accountNumber, fields) =>
  save(user, "BANK_TRANSFER", { bankName: "CRDB", accountHolderName: "HOLDER", accountNumber }, fields);

Deno.test("an amount may be written as on a receipt, and is then the same request", async () => {
  const [user, idempotencyKey] = [await app.user(), newKey()];
  const first = ok(await user.startTopUp({ amount: 50_000, idempotencyKey }));
  for (
    const amount of [
      "50,000/=",
      "TSh 50,000",
      "TZS 50000",
      "50 000",
      "Tsh.50,000/-",
      "50\u202f000.00 TZS",
      "shilingi 50'000",
      "５０，０００",
    ]
  ) {
    assert.deepEqual(ok(await user.startTopUp({ amount, idempotencyKey })), first);
  }
});

Deno.test("every route that takes an amount reads it the same way", async () => {
  const [user, admin, merchant] = [
    await app.funded(50_000, {}),
    await app.admin(),
    await registerMerchant(app),
  ];
  const amount = "TSh 10 000/=";
  has(ok(await user.startWithdrawal({ amount })), { requestedAmount: 10_000 });
  has(ok(await user.get(`/disbursement/quote?${new URLSearchParams({ amount })}`)), {
    requestedAmount: 10_000,
  });
  has(ok(await user.post("/wallet/topup", { amount })), { currentBalance: 60_000 });
  has(ok(await offer(user, { price: amount })), { amount: 10_000 });
  has(ok(await admin.patch("/admin/settings", { platformFee: amount })), { platformFee: 10_000 });
  ok(await merchant.post(`${SANDBOX_BASE}/payment`, { amount, msisdn: user.phone, name: "Asha" }));
  has((await merchant.post(`${SANDBOX_BASE}/getPayments`)).body.payments[0], { amount: 10_000 });
});

Deno.test("an amount that could mean two things is refused with the cause", async () => {
  const user = await app.user();
  for (
    const [amount, cause] of [
      ["50k", /written out in digits/],
      ["TSh 1.5m", /written out in digits/],
      ["50.000", /not dots/],
      ["1.000.000/=", /not dots/],
      ["5 0000", /groups of three/],
      ["50,5", /groups of three/],
      ["1 000,500", /groups of three/],
      ["2.55712E+11", /spreadsheet/],
      ["KSh 5000", /Tanzanian shillings/],
      ["5000²", /positive amount/],
      ["50\t000", /positive amount/],
      ["\u22125000", /positive amount/],
    ]
  ) {
    invalid(await user.startTopUp({ amount }), "amount", cause);
  }
});

Deno.test("a wallet's brand names work on every route, and each answers in its own spelling", async () => {
  const user = await app.user();
  const method = ok(await save(user, "MNO_PAYMENT", { phoneNumber: user.phone }));
  const path = `/payment-methods/${method.paymentMethodId}`;
  for (
    const [names, channel, channelType, mccMnc] of [
      [["M Pesa", "Vodacom M-Pesa", "mpesa"], "MPESA", "MPESA", "M_PESA"],
      [["M-Pesa", "M\u2011Pesa"], "MPESA", "MPESA", "M-PESA"],
      [["Airtel Money", "AIRTEL_MONEY"], "AIRTEL", "AIRTEL", "AIRTEL_MONEY"],
      [["Mixx by Yas", "Tigo Pesa", "Yas"], "TIGO", "TIGOPESA", "TIGO_PESA"],
      [["HaloPesa", "Halo Pesa", "Halotel"], "HALOPESA", "HALOPESA", "HALO_PESA"],
      [["Selcom Pesa", "SelcomPesa"], "SELCOM_PESA", "SELCOM_PESA"],
    ]
  ) {
    for (const name of names) {
      has(ok(await user.startTopUp({ channel: name })), { channel });
      has(ok(await user.lookUp({ channelType: name })), { channelType });
      const reply = await user.put(path, { methodDetails: { mccMnc: name } });
      mccMnc ? has(ok(reply).methodDetails, { mccMnc }) : invalid(reply, "mccMnc", /must be one of/);
    }
  }
  invalid(await user.startTopUp({ channel: "Azam Pesa" }), "channel", /must be one of/);
  const buyer = await app.user();
  has(ok(await pay(buyer, ok(await offer(user)), "Cash on delivery")), { paymentMethod: "CASH_ON_DELIVERY" });
});

Deno.test("a pasted bank account is the same account", async () => {
  const user = await app.user();
  const bank = { channelType: "BANK", bankCode: pasted("crdb") };
  await user.addChannel({ ...bank, destination: pasted("0150123456700") });
  for (const destination of ["0150123456700", "0150.1234.567/00"]) {
    refused(await user.lookUp({ ...bank, destination }), 400, /already added/);
  }
});

Deno.test("a number that a spreadsheet has rewritten is never taken for another", async () => {
  const user = await app.user();
  for (const number of ["2.55712E+11", "2,55712E11", "150123456700.0"]) {
    refused(await user.startTopUp({ msisdn: number }), 400, /^Invalid phone number format\. .*spreadsheet/);
    invalid(
      await user.lookUp({ channelType: "BANK", bankCode: "CRDB", destination: number }),
      "destination",
      /spreadsheet/,
    );
    invalid(await saveAccount(user, number), "accountNumber", /spreadsheet/);
    invalid(await save(user, "CREDIT_CARD", { cardNumber: number }), "cardNumber", /spreadsheet/);
    invalid(await save(user, "MNO_PAYMENT", { phoneNumber: number }), "phoneNumber", /spreadsheet/);
  }
});

Deno.test("an OTP may have a space in it, and what is not six digits costs no attempt", async () => {
  await app.settings({ otpFailuresPerDay: 3 });
  const user = await app.funded(50_000, {});
  const answer = await user.answer(await user.startWithdrawal());
  for (const _ of [1, 2]) refused(await user.confirm(wrong(answer)), 400, "Invalid OTP code.");
  for (const otpCode of ["12345", "1234567", "12345O", "\u200b"]) {
    invalid(await user.confirm({ ...answer, otpCode }), "otpCode", /six digits/);
  }
  ok(
    await user.confirm({ otpToken: pasted(answer.otpToken), otpCode: answer.otpCode.replace(/.../, "$& ") }),
  );
  assert.equal(await user.balance(), 38_000);
});

Deno.test("a payment method takes an account with a slash, and a fixed line", async () => {
  const user = await app.user();
  const account = ok(await saveAccount(user, "01J/1234567", { metadata: { note: "It is 01J/1234567" } }));
  has(account.methodDetails, { maskedAccountNumber: "****4567" });
  assert.deepEqual(account.metadata, { note: "It is ****" });
  refused(await saveAccount(user, "01j 1234567"), 400, /already exists/);

  const line = ok(await save(user, "MNO_PAYMENT", { phoneNumber: "+255222123456" }));
  has(line.methodDetails, { maskedPhoneNumber: "+255****3456" });
  refused(await save(user, "MNO_PAYMENT", { phoneNumber: "022 212 3456" }), 400, /already exists/);
});

Deno.test("a reference whose # was not escaped is told how to send it", async () => {
  invalid(await (await app.user()).get("/transaction-history/ref/#2025T000123"), "id", /%23, or left out/);
});

Deno.test("staff find a wallet by whatever was pasted to them", async () => {
  const [user, admin] = [await app.funded(), await app.admin()];
  const [{ walletId }, { content: [row] }] = [
    await walletOf(user),
    ok(await user.get("/transaction-history")),
  ];
  for (const q of [pasted(walletId), walletId.replaceAll("-", ""), `Ref ${row.transactionRef}.`]) {
    const { content } = ok(await admin.get(`/admin/wallets?${new URLSearchParams({ q })}`));
    assert.deepEqual(content.map((wallet) => wallet.walletId), [walletId]);
  }
});

Deno.test("keys, PINs and people's own words are kept and compared as they came", async () => {
  const user = await app.user();
  const ids = [];
  for (const idempotencyKey of ["key-1", "key1", pasted("key-1")]) {
    ids.push(ok(await user.startTopUp({ idempotencyKey })).collectionRequestId);
  }
  assert.equal(new Set(ids).size, 3);
  for (const pin of ["12.34", "1234"]) {
    ok(await save(user, "GIFT_CARD", { pin, balance: 1, currency: "TZS" }));
  }

  const description = "Kodi\u00a0– Machi";
  ok(await user.post("/wallet/topup", { amount: 1000, description }));
  const { content } = ok(await user.get(`/transaction-history?${new URLSearchParams({ q: description })}`));
  assert.deepEqual(content.map((row) => row.description), [description]);
});
