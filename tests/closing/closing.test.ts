import { useApp, walletOf } from "../support/app.ts";
import { assert, atOnce, has, ok, refused, refusedAs, tally } from "../support/assert.ts";
import { eventsAbout } from "../support/events.ts";
import { historyOf, offer, purchase, step } from "../support/market.ts";
import { NUMBERS, wrong } from "../support/user.ts";
import { freeze } from "../support/wallets.ts";
import { orderIs } from "../support/wiretap.ts";

const app = useApp();

const unclaimedOf = async (admin, { id }) => ok(await admin.get(`/admin/unclaimed?id=${id}`)).content;
const owed = async () => (await app.systemBalances()).UNCLAIMED;

/** A user who is left with this much. */
async function leftWith(amount, channel) {
  const user = await app.funded(50_000, channel);
  ok(await user.transfer(await app.user(), { amount: 50_000 - amount }));
  return user;
}

Deno.test("closing sets aside what is too small to withdraw, erases what the books do not need, and is for good", async () => {
  const [user, admin, before] = [await leftWith(450, {}), await app.admin(), await owed()];
  ok(await user.post("/payment-methods", { paymentMethodType: "WALLET" }));
  const started = await user.post("/wallet/close");
  assert.equal(ok(started).unclaimedAmount, 450);
  const answer = await user.answer(started);
  refusedAs(await user.post("/wallet/close/confirm", wrong(answer)), 400, "OTP_INVALID");
  assert.deepEqual(tally(await atOnce(3, () => user.post("/wallet/close/confirm", answer))), {
    OK: 1,
    WALLET_CLOSED: 2,
  });

  assert.deepEqual([await user.balance(), await owed() - before, (await historyOf(user)).at(-1)], [0, 450, [
    "UNCLAIMED",
    -450,
  ]]);
  assert.match((await app.textsTo(user)).slice(0, 2).sort().join(), /has been closed.*keeping 450 TZS/);
  assert.deepEqual((await eventsAbout(app, user.id)).slice(-2), ["unclaimed.held", "wallet.closed"]);
  assert.deepEqual(ok(await user.get("/disbursement/channels")), []);
  assert.equal(ok(await user.get("/payment-methods/my-payment-methods")).totalCount, 0);
  assert.equal(ok(await admin.get(`/admin/customers/${user.id}`)).phone, null);
  assert.deepEqual(
    ok(await admin.get(`/admin/search?q=${user.phone}`)).filter(({ kind }) => kind === "CUSTOMER"),
    [],
  );

  const { walletId } = await walletOf(user);
  for (const caller of [user, admin]) {
    refusedAs(await caller.put(`/wallet/${walletId}/activate`), 400, "WALLET_CLOSED");
  }
  refusedAs(await user.startTopUp(), 400, "WALLET_INACTIVE");
  refusedAs(await (await app.funded()).startTransfer(user), 400, "RECIPIENT_NOT_FOUND");
  assert.equal(ok(await admin.get("/admin/treasury")).parts.owed.unclaimed, await owed());
  assert.deepEqual(await app.breaches(), []);
});

Deno.test("closing is refused, with the cause, while anything is under way, frozen or left to withdraw", async () => {
  const underWay = async (user, what) =>
    refused(await user.post("/wallet/close"), 400, new RegExp(`while ${what} is under way`));
  const { buyer, seller, order } = await purchase(app, { price: 50_000, steps: ["ship"] });
  for (const party of [buyer, seller]) await underWay(party, "an order");
  ok(await step(buyer, order, "confirm-delivery"));
  refusedAs(await seller.post("/wallet/close"), 400, "BALANCE_WITHDRAWABLE");

  const answer = await buyer.answer(await buyer.post("/wallet/close"));
  ok(await buyer.startTopUp());
  refusedAs(await buyer.post("/wallet/close/confirm", answer), 400, "STILL_UNDER_WAY");
  await underWay(buyer, "a top-up");

  const payer = await app.funded(12_000, { destination: NUMBERS.ambiguous });
  await payer.withdraw();
  await underWay(payer, "a payout");

  const [shop, frozen] = [await app.user(), await app.user()];
  ok(await offer(shop));
  await underWay(shop, "a checkout");
  await freeze(frozen);
  refusedAs(await frozen.post("/wallet/close"), 400, "WALLET_INACTIVE");

  await app.settings({ minWithdrawal: 1000 });
  refusedAs(await (await leftWith(3000)).post("/wallet/close"), 400, "BALANCE_WITHDRAWABLE");
  ok(await (await leftWith(2999.99)).closeWallet());
});

Deno.test("a wallet that has paid out closes, and the payout keeps where it went", async () => {
  const [user, admin] = [await app.funded(12_000, {}), await app.admin()];
  const { disbursementRequestId } = await user.withdraw();
  ok(await user.closeWallet());
  assert.equal(await app.deleteFromAuth(user), 200);
  has(ok(await admin.get(`/admin/disbursements?q=${disbursementRequestId}`)).content[0], {
    status: "COMPLETED",
    userName: "Deleted user",
  });
  assert.equal(ok(await admin.get(`/admin/customers/${user.id}/history`)).totalElements, 2);
  assert.deepEqual([await unclaimedOf(admin, user), await app.breaches()], [[], []]);
});

Deno.test("Auth deletes a user whose wallet is closed or never held money, and nobody else", async () => {
  const [reader, stranger, holder, spent, waiting] = [
    await app.user(),
    await app.user(),
    await app.funded(),
    await leftWith(0),
    await app.user(),
  ];
  assert.equal(await reader.balance(), 0);
  ok(await waiting.startTopUp());
  for (const user of [holder, spent, waiting]) assert.equal(await app.deleteFromAuth(user), 500);
  ok(await spent.closeWallet());
  for (const user of [reader, stranger, spent]) assert.equal(await app.deleteFromAuth(user), 200);
  assert.equal(await holder.balance(), 50_000);
  await (await app.user({ phone: spent.phone })).fund(5000);
});

Deno.test("a late top-up and a late refund are set aside too, even once the user is deleted", async () => {
  const { buyer, seller, order } = await purchase(app, {
    price: 50_000,
    steps: ["ship", "confirm-delivery"],
  });
  const [topUp, admin] = [ok(await buyer.startTopUp({ amount: 7000 })), await app.admin()];
  await app.sql`update collection.requests set expires_at = now() where id = ${topUp.collectionRequestId}`;
  ok(await buyer.closeWallet());
  assert.equal(await app.deleteFromAuth(buyer), 200);

  app.gateway.on("order-status", orderIs("COMPLETED", "7000"));
  await app.checkTopUp(topUp);
  ok(await step(seller, order, "refund"));
  assert.deepEqual((await unclaimedOf(admin, buyer)).map(({ amount }) => amount), [50_000, 7000]);
  assert.equal(ok(await admin.get(`/admin/customers/${buyer.id}`)).balance, 0);
  assert.deepEqual(await app.breaches(), []);
});

Deno.test("a transfer that races the closing is refused, or stops it, and is never lost", async () => {
  for (let round = 0; round < 4; round++) {
    const [sender, leaver] = [await app.funded(), await app.user()];
    const [sending, closing] = [
      await sender.answer(await sender.startTransfer(leaver)),
      await leaver.answer(await leaver.post("/wallet/close")),
    ];
    const [sent, closed] = await Promise.all([
      sender.post("/transfers/confirm", sending),
      leaver.post("/wallet/close/confirm", closing),
    ]);
    assert.deepEqual([tally([sent, closed]).OK, await sender.balance() + await leaver.balance()], [
      1,
      50_000,
    ]);
  }
});

Deno.test("staff return unclaimed money once, to a wallet or from the bank, and never to themselves", async () => {
  const [first, second, again, admin] = [
    await leftWith(450),
    await leftWith(300),
    await app.user(),
    await app.admin(),
  ];
  for (const user of [first, second]) ok(await user.closeWallet());
  const giveBack = async (user, userId) =>
    admin.post(`/admin/unclaimed/${(await unclaimedOf(admin, user))[0].unclaimedId}/return`, {
      userId,
      note: "Showed their ID",
    });
  const before = await app.systemBalances();

  refusedAs(await giveBack(first, admin.id), 403, "OWN_ACCOUNT");
  refusedAs(await giveBack(first, second.id), 400, "WALLET_CLOSED");
  assert.equal((await giveBack(first, crypto.randomUUID())).status, 404);
  assert.deepEqual(tally(await atOnce(3, () => giveBack(first, again.id))), { OK: 1, ALREADY_RETURNED: 2 });
  has(ok(await giveBack(second)), { status: "RETURNED", returnedTo: null });

  assert.deepEqual(await historyOf(again), [["UNCLAIMED_RETURN", 450]]);
  has(await app.systemBalances(), { UNCLAIMED: before.UNCLAIMED - 750, BANK: before.BANK + 300 });
  assert.deepEqual([(await eventsAbout(app, first.id)).at(-1), await app.breaches()], [
    "unclaimed.returned",
    [],
  ]);
});

Deno.test("money is not returned once the top-up behind it has been reversed", async () => {
  const [user, admin] = [await app.user(), await app.admin()];
  const { collectionRequestId } = ok(await user.startTopUp({ amount: 2500, msisdn: NUMBERS.success }));
  ok(await user.closeWallet());
  ok(await admin.post(`/admin/collections/${collectionRequestId}/reverse`, { note: "Taken back" }));
  const [{ unclaimedId }] = await unclaimedOf(admin, user);
  refusedAs(await admin.post(`/admin/unclaimed/${unclaimedId}/return`, { note: "Asked" }), 400, "OWNER_OWES");
});

Deno.test("the number of a user who moved no money is left in no table", async () => {
  const [user, sender] = [await app.user(), await app.funded()];
  const answer = await sender.answer(await sender.startTransfer(user));
  ok(await user.closeWallet());
  refusedAs(await sender.post("/transfers/confirm", answer), 400, "RECIPIENT_NOT_FOUND");
  ok(
    await user.post("/payment-methods", {
      paymentMethodType: "MNO_PAYMENT",
      methodDetails: { phoneNumber: `+${user.phone}` },
    }),
  );
  await app.textsTo(user);
  assert.equal(await app.deleteFromAuth(user), 200);
  const tables = Object.entries(await app.dump()).filter(([name]) => !name.startsWith("sandbox."));
  assert.deepEqual(tables.filter(([, rows]) => rows.includes(user.phone)).map(([name]) => name), []);
});
