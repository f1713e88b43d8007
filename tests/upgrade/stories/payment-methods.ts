import { assert, has, ok } from "../../support/assert.ts";
import { newKey, NUMBERS } from "../../support/user.ts";
import { read } from "../reads.ts";

const CARD = { cardType: "Visa", expiry: "12/2099", cardholderName: "ASHA MUSHI" };

const DETAILS = {
  CREDIT_CARD: { ...CARD, cardNumber: "4532015112830366" },
  DEBIT_CARD: { ...CARD, cardNumber: "5555555555554444" },
  PAYPAL: { email: "asha@example.com", paypalId: "ASHA1" },
  BANK_TRANSFER: { bankName: "CRDB Bank", accountNumber: "0152739481234", accountHolderName: "ASHA MUSHI" },
  CRYPTOCURRENCY: { cryptoType: "Bitcoin", walletAddress: "1A1zP1eP5QGefi2DMPTfTL5SLmv7DivfNa" },
  MOBILE_PAYMENT: { provider: "Apple Pay", deviceId: "phone-1" },
  MNO_PAYMENT: { phoneNumber: "0713 555 678" },
  WALLET: {},
  GIFT_CARD: { pin: "9081726354091827", balance: 50.25, currency: "USD" },
  CASH_ON_DELIVERY: { instructions: "Ring twice" },
};

const save = (user, paymentMethodType, methodDetails = DETAILS[paymentMethodType]) =>
  user.post("/payment-methods", {
    paymentMethodType,
    methodDetails,
    billingAddress: { street: "1 Boma Road", city: "Arusha", country: "Tanzania" },
    metadata: { nickname: "Yangu" },
  });

export const stories = {
  async "one of each type is still known when it is saved again, and can be edited"(old) {
    const user = await old.user();
    const paths = {};
    for (const type of Object.keys(DETAILS)) {
      paths[type] = `/payment-methods/${ok(await save(user, type)).paymentMethodId}`;
    }
    ok(await user.patch(`${paths.DEBIT_CARD}/set-default`));
    ok(await user.put(paths.PAYPAL, { isActive: false }));
    return {
      reads: Object.values(paths).map((path) => read(user, path)),
      async finish() {
        for (const type of Object.keys(DETAILS)) {
          assert.match((await save(user, type)).body.message, /already/);
        }
        const edited = ok(await user.put(paths.CREDIT_CARD, { methodDetails: { expiry: "01/2098" } }));
        has(edited.methodDetails, { maskedCardNumber: "**** **** **** 0366", expiry: "01/2098" });
      },
    };
  },

  async "a verified number starts a top-up, and an old top-up's key starts none"(old) {
    const user = await old.user();
    const { paymentMethodId } = ok(await save(user, "MNO_PAYMENT", { phoneNumber: NUMBERS.success }));
    const topUp = (idempotencyKey) =>
      user.post("/collection/initiate", { paymentMethodId, amount: 5000, idempotencyKey });
    ok(await topUp("first"));
    return {
      async finish() {
        for (const key of ["first", newKey()]) ok(await topUp(key));
        assert.equal(await user.balance(), 10_000);
      },
    };
  },
};
