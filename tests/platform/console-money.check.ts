/** Bank deposits, rulings, batches, unclaimed money and webhooks, in a real browser. One page serves them all. */
import { Buffer } from "node:buffer";
import { Webhook } from "standardwebhooks";
import { customer, HEADINGS } from "../deposits/statements.ts";
import { BANK_ENV, useApp } from "../support/app.ts";
import { assert, eventually, has, ok } from "../support/assert.ts";
import { bodyOf, merchantWith, sendBatch } from "../support/batches.ts";
import { factsIn, openConsole, region } from "../support/browser.ts";
import { offer, purchase } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp({ env: BANK_ENV });
let admin, page;
Deno.test.beforeAll(async () => {
  admin = await app.admin();
  page = await openConsole(app, admin);
});
Deno.test.afterAll(() => page[Symbol.asyncDispose]());

/** Finds a thing as an operator would, and waits for its page. */
async function open(id, title) {
  await page.search(id);
  await page.getByRole("heading", { level: 1, name: title }).waitFor();
  await page.settle();
}

/** Decides with the one customer whom this phone finds. */
async function decideFor({ phone }, button) {
  const dialog = await page.consider(button, { Customer: phone });
  await dialog.confirm();
  await page.see("Choose one of the matches.");
  await dialog.getByRole("radio").check();
  await page.look(button.toLowerCase().replaceAll(" ", "-"));
  await dialog.confirm();
  await dialog.waitFor({ state: "detached" });
}

async function preview(lines) {
  await page.openView("Bank deposits");
  await page.follow(page.getByRole("link", { name: "Upload a statement" }));
  const buffer = Buffer.from([HEADINGS, ...lines].join("\n"));
  await page.getByLabel("The bank's statement").setInputFiles({
    name: "bank.csv",
    mimeType: "text/csv",
    buffer,
  });
  await page.press("Preview");
  await page.see("Nothing has changed yet.");
}

async function apply() {
  await page.press("Apply");
  await page.press("Apply", page.getByRole("dialog"));
}

Deno.test("a bank's statement credits nothing until it is applied, and staff settle what it leaves", async () => {
  const [named, unnamed] = [await customer(app), await app.user()];
  await preview([
    `20/11/2026,Rent ${named.reference},,12000`,
    "20/11/2026,Cash from Juma,,7000",
    "21/11/2026,Interest,,90",
  ]);
  await page.see("This would credit 1 deposit, of 12,000 TZS in all.");
  await page.look("bank-statement");
  assert.equal(await named.balance(), 0);
  await apply();
  await page.getByRole("link", { name: "Bank deposits 2" }).waitFor();
  assert.equal(await named.balance(), 12_000);

  await page.follow(page.getByRole("link", { name: "Assign the rest" }));
  await page.openRow("Interest");
  await page.decide("Dismiss");
  await page.see("Dismissed the deposit of 90 TZS.");
  await page.openView("Bank deposits");
  await page.openRow("Cash from Juma");
  await decideFor(unnamed, "Assign");
  assert.equal(await unnamed.balance(), 7000);

  await page.follow(page.getByText("Credited to").getByRole("link"));
  await page.openRow("+7,000 TZS");
  await page.decide("Reverse");
  assert.equal(await unnamed.balance(), 0);
});

Deno.test("a large statement waits for a second admin", async () => {
  const user = await customer(app);
  await app.settings({ approvalThreshold: 100_000 });
  await preview([`22/11/2026,${user.reference},,500000`]);
  await apply();
  await page.follow(page.getByRole("link", { name: "See the request" }));
  await page.see("500,000 TZS");
  assert.equal(await user.balance(), 0);
  await app.settings({ approvalThreshold: null });
});

Deno.test("a split pays what its dialog showed, and a later refund is taken off the shares", async () => {
  const { order, seller, balances } = await purchase(app, {
    steps: ["ship", "dispute"],
    reference: "cart-1042",
    metadata: { gift: true },
  });
  ok(await seller.post(`/orders/${order.orderId}/answer-dispute`, { answer: "Half of it arrived" }));
  await open(order.orderId, "Order of 20,000 TZS");
  await page.see("The seller answers: Half of it arrived");
  await page.see('"gift": true');
  const dialog = await page.consider("Split", { "The buyer's share": "20,000" });
  await dialog.getByText("must be under").waitFor();
  await dialog.getByLabel("The buyer's share").fill("5,001");
  await dialog.getByText("14,249.05 TZS").waitFor();
  await dialog.confirm();
  await page.see("and 14,249.05 TZS to");
  assert.deepEqual(await balances(), [35_001, 14_249.05]);

  ok(await seller.post(`/orders/${order.orderId}/refund`, { amount: 999, idempotencyKey: newKey() }));
  await page.openView("Orders");
  await page.openRow("20,000 TZS");
  await region(page, "Refunds").getByText("The seller").waitFor();
  has(await factsIn(region(page, "Amount")), {
    "For the seller": "13,300 TZS",
    "Back to the buyer": "6,000 TZS",
  });
  await page.look("order-split");
});

Deno.test("a top-up leads to its order, and one in instalments can only be refunded what was paid", async () => {
  const buyer = await app.user();
  const { checkoutId } = ok(
    await offer(await app.user(), { price: 30_000, installments: { count: 3, intervalSeconds: 604_800 } }),
  );
  const topUp = ok(
    await buyer.post(`/checkouts/${checkoutId}/collect`, {
      channel: "MPESA",
      msisdn: NUMBERS.success,
      idempotencyKey: newKey(),
    }),
  );
  await open(topUp.collectionRequestId, "Top-up of 10,000 TZS");
  await page.follow(page.getByRole("link", { name: "an order" }));
  await region(page, "Instalments").getByText("10,000 TZS of 30,000 TZS paid").waitFor();
  assert.deepEqual(await page.locator(".page-head button").allTextContents(), ["Refund the buyer"]);
  await page.look("order-instalments");
  await page.decide("Refund the buyer");
  await page.see("10,000 TZS has gone to");
  assert.equal(await buyer.balance(), 10_000);
});

Deno.test("a batch's rows lead to their payouts, and those not yet sent can be cancelled", async () => {
  const merchant = await merchantWith(app, 300_000);
  await app.settings({ bulkPayoutsPerMinute: 1 });
  const { batchId } = bodyOf(await sendBatch(merchant, Array(22).fill({})));
  await open(batchId, "Batch of 22 payouts");
  await page.press("Next");
  await page.look("batch");
  await page.openRow("Line 22");
  await page.see("waits for its turn in a batch");
  await page.follow(page.getByRole("link", { name: "All its rows" }));
  await page.decide("Cancel the rest");
  await page.see("It was cancelled before it was sent.");
  const { unsent, counts } = ok(await admin.get(`/admin/batches/${batchId}`));
  assert.deepEqual([unsent, await merchant.balance()], [0, 36_000 + counts.failed * 12_000]);
});

Deno.test("a closed wallet says where its money went, and what is unclaimed goes back to a new wallet", async () => {
  const [user, friend, successor] = [await app.funded(), await app.user(), await app.user()];
  await app.settings({ transferFee: 100 });
  ok(await user.transfer(friend, { amount: 49_450 }));
  ok(await user.closeWallet());
  await page.openView("Transfers");
  await page.openRow("49,450 TZS");
  await page.follow(page.locator(`main [href="#customers/${user.id}"]`));
  await page.see("Closed by its owner");
  has(await factsIn(region(page, "Where the money went")), {
    "Transfers sent": "−49,450 TZS",
    "Fees on transfers": "−100 TZS",
    "Set aside as unclaimed": "−450 TZS",
  });
  assert.deepEqual(await page.locator(".page-head button").allTextContents(), ["Statement"]);
  await page.look("customer-closed");
  await page.openRow("−450 TZS");
  await decideFor(successor, "Return to a wallet");
  assert.equal(await successor.balance(), 450);
});

Deno.test("a webhook's secret is shown once and signs its test, until it is rotated and deleted", async () => {
  const calls = [];
  await using receiver = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    calls.push([await request.text(), Object.fromEntries(request.headers)]);
    return new Response(null, { status: 204 });
  });
  async function takeSecret(dialog) {
    await dialog.confirm();
    const secret = await dialog.getByText(/^whsec_/).textContent();
    await page.press("Done");
    await page.getByText(secret).waitFor({ state: "detached" });
    return new Webhook(secret);
  }

  await page.openView("Webhooks");
  const adding = await page.consider("Add a webhook", { URL: `http://127.0.0.1:${receiver.addr.port}/hook` });
  await adding.getByLabel("Which events").selectOption("Only some");
  await adding.getByLabel("order.placed").check();
  await page.look("webhook-add");
  const first = await takeSecret(adding);
  await page.openRow("order.placed");
  await page.press("Send a test event");
  await page.see("HTTP 204");
  assert.equal(first.verify(...calls[0]).type, "webhook.test");
  await page.look("webhook");

  const rotating = await page.consider("Rotate the secret");
  await rotating.getByLabel("The old secret stops").selectOption("At once");
  const second = await takeSecret(rotating);
  await page.press("Send again");
  await eventually(() => calls.length === 2);
  assert.equal(second.verify(...calls[1]).type, "webhook.test");
  assert.throws(() => first.verify(...calls[1]));

  await page.decide("Delete");
  await page.see("This webhook has been deleted");
  assert.deepEqual(ok(await admin.get("/admin/webhooks")), []);
});
