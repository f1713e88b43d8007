import { useApp } from "../support/app.ts";
import { assert, has, ok } from "../support/assert.ts";
import { offer, pay, purchase, step } from "../support/market.ts";
import { wrong } from "../support/user.ts";

const app = useApp();

const SWAHILI = { "Accept-Language": "sw-TZ" };

async function textsOf(user) {
  await app.runJob("send-notices");
  return (await user.messages()).sort();
}

Deno.test("a refusal keeps its message, and gains one for the user in their language", async () => {
  const user = await app.funded(50_000, {});
  const answer = wrong(await user.answer(await user.startWithdrawal()));
  has((await user.post("/disbursement/confirm", answer)).body, {
    message: "Invalid OTP code.",
    userMessage: "That code is wrong. Tries left: 2.",
  });
  has((await user.post("/disbursement/confirm", answer, SWAHILI)).body, {
    message: "Invalid OTP code.",
    userMessage: "Msimbo si sahihi. Majaribio yaliyobaki: 1.",
  });
  assert.equal(
    (await user.startWithdrawal({ amount: 60_000 })).body.userMessage,
    "Your balance is too low. You need 12,000 TZS more.",
  );
  assert.equal(
    (await app.anyone.post("/api/payment", {}, SWAHILI)).body.userMessage,
    "Tafadhali ingia kwenye akaunti yako.",
  );
  const [row] = ok(await user.request("GET", "/transaction-history", undefined, SWAHILI)).content;
  has(row, { title: "Wallet Topup", userTitle: "Kuweka pesa" });
});

Deno.test("codes and notices follow each user's locale", async () => {
  const [seller, buyer] = [await app.user({ user_metadata: { locale: "sw" } }), await app.funded()];
  const order = ok(await pay(buyer, ok(await offer(seller))));
  ok(await step(seller, order, "ship"));
  assert.deepEqual([await textsOf(seller), await textsOf(buyer)], [
    [`Una oda mpya: Kanga. 20,000 TZS zimehifadhiwa kwa ajili yako. Tafadhali itume. Kumb. ${order.escrowNumber}`],
    ["Your order is on its way: Kanga. Confirm in the app when it arrives."],
  ]);

  ok(await seller.startAddingChannel());
  assert.ifError((await app.supabase().auth.signInWithOtp({ phone: seller.phone })).error);
  const [signIn, addChannel] = await seller.messages();
  assert.match(addChannel, /^Msimbo wako ni \d{6}\. Usimpe mtu\. Utumie kuruhusu kutoa pesa/);
  assert.match(signIn, /^Msimbo wako ni \d{6}\. Usimpe mtu\. Utumie kuingia\.$/);
});

Deno.test("each side is told of a sale, a shipment, a dispute, a release and a refund, unless that is turned off", async () => {
  const starts = async (user) => (await textsOf(user)).map((text) => text.split(" ").slice(0, 5).join(" "));
  const sold = await purchase(app, { steps: ["ship", "confirm-delivery", "refund"] });
  assert.deepEqual([await starts(sold.seller), await starts(sold.buyer)], [
    ["19,000 TZS is now in", "You have a new order:"],
    ["20,000 TZS has been refunded", "Your order is on its"],
  ]);
  const disputed = await purchase(app, { steps: ["ship", "dispute"] });
  assert.equal((await starts(disputed.seller))[0], "The buyer has disputed an");

  const cash = await purchase(app, { steps: ["cancel"], paymentMethod: "CASH_ON_DELIVERY" });
  assert.deepEqual([await textsOf(cash.buyer), await textsOf(cash.seller)], [[], [
    "An order of 20,000 TZS has been cancelled: Kanga.",
    "You have a new order: Kanga, for 20,000 TZS in cash on delivery. Please ship it.",
  ]]);

  await app.settings({ orderNotices: false });
  const quiet = await purchase(app, { steps: ["ship", "confirm-delivery"] });
  assert.deepEqual([await textsOf(quiet.buyer), await textsOf(quiet.seller)], [[], []]);
});
