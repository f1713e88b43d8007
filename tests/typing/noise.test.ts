/** Each typed field is given its clean value with noise added, and must mean the same or say what is wrong. */
import * as fc from "fast-check";
import { useApp } from "../support/app.ts";
import { assert, invalid, ok } from "../support/assert.ts";
import { offer } from "../support/market.ts";
import { newKey } from "../support/user.ts";

const app = useApp();
const RUNS = { seed: 255, numRuns: 12 };

const INVISIBLE = [..."\u200b\u200d\u200e\u200f\u202a\u202c\u2060\u2066\u2069\ufeff\u00ad\ufe0f"];
const SPACES = [..." \u00a0\u2009\u202f\u3000"];
const SEPARATORS = [...SPACES, ..."-\u2011\u2013./"];

const fullWidth = (letter) => letter === " " ? letter : String.fromCharCode(letter.charCodeAt(0) + 0xfee0);

/** `value` with spaces around it, and with invisible characters, `inside` and full-width letters in it. */
function noisy(value, inside) {
  const edge = fc.constantFrom("", ...SPACES, ...INVISIBLE);
  const gap = fc.oneof(fc.constant(""), fc.constantFrom(...INVISIBLE), fc.constantFrom("", ...inside));
  const letters = [...value].flatMap((letter) => [fc.constantFrom(letter, letter, fullWidth(letter)), gap]);
  return fc.tuple(edge, ...letters, edge).map((parts) => parts.join(""));
}

/** With a `refusal`, noise may be refused in those words. Without one it must be understood. */
async function meansTheSame(value, inside, send, { read = (data) => data, refusal } = {}) {
  const expected = read(ok(await send(value)));
  assert.notEqual(expected, undefined);
  await fc.assert(
    fc.asyncProperty(noisy(value, inside), async (typed) => {
      const reply = await send(typed);
      if (refusal && reply.status !== 200) invalid(reply, ...refusal);
      else assert.deepEqual(read(ok(reply)), expected);
    }),
    RUNS,
  );
}

const query = (user, path, name) => (typed) => user.get(`${path}?${new URLSearchParams({ [name]: typed })}`);

Deno.test("a noisy top-up is the same request", async () => {
  const user = await app.user();
  const fields = {
    channel: "Airtel Money",
    msisdn: "+255682345678",
    amount: "50,000",
    idempotencyKey: newKey(),
  };
  const send = (name) => (typed) => user.startTopUp({ ...fields, [name]: typed });
  await meansTheSame(fields.channel, SEPARATORS, send("channel"));
  await meansTheSame(fields.msisdn, SEPARATORS, send("msisdn"));
  await meansTheSame("TSh 50,000/=", [], send("amount"));
  await meansTheSame("50000", SPACES, send("amount"), { refusal: ["amount", /groups of three/] });
});

Deno.test("a noisy checkout is the same request, and a noisy setting the same number", async () => {
  const [user, admin, idempotencyKey] = [await app.user(), await app.admin(), newKey()];
  const item = { name: "Kanga", quantity: "1,000", unitPrice: "2,500.50" };
  for (const name of ["quantity", "unitPrice"]) {
    await meansTheSame(
      item[name],
      [],
      (typed) => offer(user, { idempotencyKey, items: [{ ...item, [name]: typed }] }),
    );
  }
  await meansTheSame("1,200", [], (platformFee) => admin.patch("/admin/settings", { platformFee }));
});

Deno.test("a noisy account, bank code and token name the same channel", async () => {
  const user = await app.user();
  const account = { channelType: "BANK", bankCode: "CRDB", destination: "01J1234567800" };
  const { confirmationToken } = ok(await user.lookUp(account));
  // The token is bound to the bank and the account, so any other would be refused.
  const fields = { ...account, confirmationToken };
  for (const [name, value] of Object.entries(fields)) {
    const send = (typed) => user.post("/disbursement/channels/add", { ...fields, [name]: typed });
    const inside = name === "confirmationToken" ? [] : SEPARATORS;
    await meansTheSame(value.slice(0, 30), inside, (typed) => send(typed + value.slice(30)), {
      read: Object.keys,
    });
  }
});

Deno.test("a noisy OTP is the same code", async () => {
  const user = await app.funded(500_000, {});
  await fc.assert(
    fc.asyncProperty(noisy("abcdef", SEPARATORS), async (shape) => {
      const { otpToken, otpCode } = await user.answer(await user.startWithdrawal({ amount: 1000 }));
      const digits = [...otpCode];
      const typed = shape.replace(
        /[a-fａ-ｆ]/g,
        (letter) => letter > "z" ? fullWidth(digits.shift()) : digits.shift(),
      );
      ok(await user.confirm({ otpToken, otpCode: typed }));
    }),
    RUNS,
  );
});

Deno.test("noisy details are the same payment method", async () => {
  const user = await app.user();
  for (
    const [paymentMethodType, fixed, typedFields] of [
      ["CREDIT_CARD", { cardType: "Visa", cardholderName: "HOLDER" }, {
        cardNumber: ["4532015112830366", SEPARATORS],
        expiry: ["12/2099", []],
      }],
      ["BANK_TRANSFER", { bankName: "CRDB", accountHolderName: "HOLDER" }, {
        accountNumber: ["01J1234567800", SEPARATORS],
      }],
      ["PAYPAL", {}, { email: ["shop@example.com", []] }],
      ["MNO_PAYMENT", {}, {
        phoneNumber: ["+254712345678", SEPARATORS],
        mccMnc: ["Mixx by Yas", SEPARATORS],
      }],
      ["GIFT_CARD", { pin: "1234" }, { balance: ["1,000.50", []], currency: ["TZS", []] }],
    ]
  ) {
    const values = Object.fromEntries(Object.entries(typedFields).map(([name, [value]]) => [name, value]));
    const body = { paymentMethodType, methodDetails: { ...fixed, ...values } };
    const { paymentMethodId: id } = ok(await user.post("/payment-methods", body));
    const identity = async () =>
      (await app.sql`select identity from payment_methods.methods where id = ${id}`)[0];
    const saved = await identity();
    for (const [name, [value, inside]] of Object.entries(typedFields)) {
      await meansTheSame(value, inside, async (typed) => {
        const reply = await user.put(`/payment-methods/${id}`, { methodDetails: { [name]: typed } });
        assert.deepEqual(await identity(), saved);
        return reply;
      }, { read: (method) => method.methodDetails });
    }
  }
});

Deno.test("noisy ids, references, dates and page sizes find the same rows", async () => {
  const user = await app.funded();
  const base = "/transaction-history";
  const [row] = ok(await user.get(base)).content;
  const at = (path) => (typed) => user.get(`${path}/${encodeURIComponent(typed)}`);
  await meansTheSame(row.id, SEPARATORS, at(base));
  await meansTheSame(row.transactionRef, SPACES, at(`${base}/ref`));
  await meansTheSame(row.transactionRef, SPACES, query(user, base, "q"));
  await meansTheSame("WALLET_TOPUP", SEPARATORS, query(user, base, "type"));
  await meansTheSame(row.createdAt, [], query(user, base, "startDate"));
  await meansTheSame("50", [], query(user, base, "size"));
  await meansTheSame("50", SPACES, query(user, base, "size"), { refusal: ["size", /whole number/] });
});
