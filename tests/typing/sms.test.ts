import { PASSWORD, useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { registerMerchant, SANDBOX_BASE } from "../support/market.ts";
import { newPhone } from "../support/user.ts";
import { selcomSays } from "../support/wiretap.ts";

const app = useApp();

Deno.test("a miswritten Tanzanian number is told how to sign in, and gets no SMS or account", async () => {
  const { auth } = app.supabase();
  for (const phone of ["+255 0754 000 111", "+255 754 000 11", "+255 255 754 000 111", "754000111"]) {
    for (
      const { error } of [
        await auth.signInWithOtp({ phone }),
        await auth.signUp({ phone, password: PASSWORD }),
      ]
    ) {
      assert.equal(error?.status, 400, phone);
      assert.match(error.message, /\+255 and nine digits/);
    }
    assert.equal((await app.sql`select from auth.users where phone = ${phone.replace(/\D/g, "")}`).length, 0);
  }
  assert.deepEqual(app.gateway.calls, []);

  for (const phone of ["+255 754 000 111", "+254 712 345 678", "+687 751234"]) {
    assert.ifError((await auth.signInWithOtp({ phone })).error);
  }
  assert.equal(app.gateway.sentTo("/sms/").length, 3);
});

Deno.test("a name reaches an SMS as the nearest ASCII", async () => {
  for (
    const [name, shown] of [
      ["Ngʼombe Café – “Bora” 🐄", `Ng'ombe Cafe - "Bora"`],
      ["Søren\u00a0Straße\u200b™ 🇹🇿👩🏾‍🌾 Ltd", "Soren StrasseTM Ltd"],
      ["Иван", "Ivan"],
    ]
  ) {
    const [merchant, msisdn] = [await registerMerchant(app, SANDBOX_BASE, { name }), newPhone()];
    ok(await merchant.post(`${SANDBOX_BASE}/payment`, { msisdn, amount: 10_000, name: "Asha" }));
    await app.runJob("send-notices");
    const [{ text }] = (await app.handset(msisdn)).messages;
    assert(text.includes(`from ${shown}. `), text);
  }
});

Deno.test("an OTP fits one SMS even when its text grows as ASCII", async () => {
  app.gateway.on("/namelookup", selcomSays("000", "SUCCESS", "", { data: [{ name: "Щ…".repeat(40) }] }));
  const user = await app.user();
  ok(await user.startAddingChannel());
  const [text] = await user.messages();
  assert.match(text, /^Your code is \d{6}\..*Shch\.\.\./);
  assert.equal(text.length, 160);
});
