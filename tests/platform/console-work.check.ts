/** An operator's everyday work, in a real browser, on the sample month. */
import { Buffer } from "node:buffer";
import { parse } from "csv-parse/sync";
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { factsIn, openConsole, region } from "../support/browser.ts";
import { purchase } from "../support/market.ts";
import { exportJournal } from "../support/treasury.ts";

const app = useApp();
let admin;
Deno.test.beforeAll(async () => {
  await app.simulator("POST", "/sample-month");
  admin = await app.admin();
});

const rowsOf = (csv) => parse(csv, { bom: true, columns: true });

Deno.test("a phone number is enough to say where a customer's money went", async () => {
  await using page = await openConsole(app, admin);
  await page.search("0754 100 101");
  await page.see("Results for");
  await page.openRow("Asha M., +255754100101");
  assert.deepEqual(await factsIn(region(page, "Where the money went")), {
    "Top-ups": "+93,000 TZS",
    "Purchases": "−27,100 TZS",
    "Withdrawals": "−25,000 TZS",
    "Withdrawal fees": "−2,000 TZS",
    "Balance": "38,900 TZS",
  });
  await page.see("Includes a 500 platform fee and a 1,500 transfer fee");
  const timeline = rowsOf(await page.download("Export"));
  assert.equal(timeline.reduce((sum, row) => sum + Number(row.Amount), 0), 38_900);

  await page.press("Statement");
  assert.match(await page.download("Download"), /^%PDF/);

  await page.openRow("−18,500 TZS");
  await page.see("Order of 18,500 TZS");
  const escrowNumber = (await factsIn(region(page, "Details")))["Escrow number"];
  await page.openView("Overview");
  await page.search(escrowNumber);
  await region(page, "Buyer").getByText("Asha M.").waitFor();
});

Deno.test("a dispute shows both sides and their past, and is decided with its figures in view", async () => {
  await using page = await openConsole(app, admin);
  await page.follow(page.getByRole("link", { name: "2 Disputes to decide" }));
  await page.openRow("Halima Y.");
  await page.see("The cloth is 4 yards long, not 6");
  await region(page, "Buyer").getByText("No other disputes").waitFor();
  await region(page, "Seller").getByText("I ordered size 39 and got 42").waitFor();

  const dialog = await page.consider("Pay the seller", { Note: "The shop measured it on film" });
  assert.deepEqual(await factsIn(dialog), {
    "Seller": "Vitenge Safi",
    "For the seller": "33,250 TZS",
    "Platform fee": "1,750 TZS",
    "Paid by the buyer": "35,000 TZS",
  });
  await dialog.confirm();
  await page.see("33,250 TZS has gone to Vitenge Safi");
  await region(page, "Timeline").getByText("The shop measured it on film").waitFor();
  await region(page, "Postings").getByText("Wallet of Vitenge Safi").waitFor();
  await page.getByRole("link", { name: "Orders 1" }).waitFor();
});

Deno.test("a large credit waits, in words, until a second admin approves it", async () => {
  await app.settings({ approvalThreshold: 100_000 });
  const customer = await app.funded();
  await using page = await openConsole(app, admin, `customers/${customer.id}`);
  const dialog = await page.consider("Credit", { Amount: "500,000", Note: "Slip 115" });
  await dialog.getByText("550,000 TZS").waitFor();
  await dialog.confirm();
  await page.see("A second super admin must approve this. Nothing has changed yet.");
  await page.follow(page.getByRole("link", { name: "See the request" }));
  assert.deepEqual(await page.locator("main button").allTextContents(), ["Withdraw"]);
  assert.equal(await customer.balance(), 50_000);

  await page.press("Sign out");
  await page.signIn({ email: "admin2@hazina.test", password: "sandbox-admin" });
  await page.decide("Approve");
  await page.see("Approved and carried out");
  await page.see("Approved by Second admin");
  assert.equal(await customer.balance(), 550_000);
});

Deno.test("a month's journal is exported as one file, however many pieces it comes in", async () => {
  const dayOf = (daysAgo) => new Date(Date.now() - daysAgo * 86_400_000).toISOString().slice(0, 10);
  const days = { startDate: dayOf(31), endDate: dayOf(1) };
  const held = Promise.withResolvers();
  await using page = await openConsole(app, admin, "reports");
  await page.route("**/reports/journal?*", async (route) => {
    const url = route.request().url();
    if (url.includes("cursor=")) await held.promise;
    await route.continue({ url: `${url}&size=150` });
  });
  await page.getByLabel("From", { exact: true }).fill(days.startDate);
  await page.getByLabel("To", { exact: true }).fill(days.endDate);
  await page.reload();
  await page.settle();

  const saving = page.download("Journal (CSV)");
  await page.locator("progress[value]").waitFor();
  held.resolve();
  const whole = rowsOf((await exportJournal(admin, days))[0]);
  assert(whole.length > 1000);
  assert.deepEqual(rowsOf(await saving), whole);
  await page.see(`Saved journal-${days.startDate}-to-${days.endDate}.csv`);
  assert.equal(rowsOf(await page.download("Trial balance (CSV)"))[0].Account, "WALLETS");
});

Deno.test("a list keeps its filters in the URL, pages both ways, and exports every row that matches", async () => {
  await using page = await openConsole(app, admin, "top-ups");
  await page.getByLabel("Status").selectOption("Completed");
  await page.reload();
  await page.settle();
  const topRow = () => page.locator("tbody a").first().getAttribute("href");
  const first = await topRow();
  await page.press("Older");
  await page.locator(`[href="${first}"]`).waitFor({ state: "detached" });
  await page.press("Newer");
  await page.locator(`[href="${first}"]`).waitFor();

  const { totalElements } = ok(await admin.get("/admin/collections?status=COMPLETED"));
  const ids = rowsOf(await page.download("Export")).map((row) => row.Id);
  assert(totalElements > 200);
  assert.deepEqual([ids.length, new Set(ids).size], [totalElements, totalElements]);
});

Deno.test("a credit whose reply is lost is made once, and the next opening makes another", async () => {
  const customer = await app.funded();
  await using page = await openConsole(app, admin, `customers/${customer.id}`);
  await page.route("**/wallet/topup", async (route) => {
    ok(await admin.post("/wallet/topup", route.request().postDataJSON()));
    await route.abort();
  }, { times: 1 });
  const dialog = await page.consider("Credit", { Amount: "1000" });
  await dialog.confirm();
  await page.see("This may have gone through");
  await dialog.confirm();
  await page.see("Credited the wallet");
  assert.equal(await customer.balance(), 51_000);
  await page.decide("Credit", { Amount: "1000" });
  assert.equal(await customer.balance(), 52_000);
});

Deno.test("the other queues are cleared from the overview, and mistakes are undone", async () => {
  const { order, balances } = await purchase(app);
  await using page = await openConsole(app, admin);
  const openQueue = (name) => page.follow(region(page, "Needs a person").getByRole("link", { name }));

  await openQueue("Payouts in review");
  await page.openRow("Mzee Ally");
  await page.decide("Refund");
  await page.see("Refunded 74,000 TZS to Mavuno Sample Ltd");

  await page.openView("Overview");
  await openQueue("Merchants to verify");
  await page.openRow("Safari Sample Tours");
  await page.decide("Verify merchant");
  await page.see("Safari Sample Tours is now verified.");

  await page.openView("Overview");
  await openQueue("Open findings");
  await page.follow(page.getByRole("link", { name: "Top-up of 40,000 TZS by Baraka L." }));
  await page.decide("Credit", { "Amount paid": "20,000" });
  await page.see("Credited 20,000 TZS to Baraka L.");
  await page.decide("Reverse");
  await page.see("Reversed 20,000 TZS");

  await page.openView("Treasury");
  await page.decide("Record a movement", { Amount: "59,400", "Selcom's fee": "600", Note: "Slip 116" });
  await page.see("Recorded: Settlement of 59,400 TZS.");
  await page.openRow("Slip 116");
  await page.decide("Reverse");
  await page.see("Reversed the movement of 59,400 TZS.");

  await page.search(order.orderId);
  await page.decide("Refund the buyer");
  assert.deepEqual(await balances(), [50_000, 0]);
});

Deno.test("one click pauses payouts, and a banner says so on every page until they are resumed", async () => {
  await using page = await openConsole(app, admin);
  await page.press("Pause payouts");
  await page.see("Payouts are paused.");
  assert.equal(ok(await admin.get("/admin/settings")).payoutsPaused, true);
  await page.openView("Customers");
  await page.look("paused");
  await page.decide("Resume payouts");
  await page.getByText("Payouts are paused.").waitFor({ state: "detached" });
});

Deno.test("a setting is changed in human units, and the audit log says it in the same ones", async () => {
  await using page = await openConsole(app, admin, "settings");
  const setting = page.getByRole("group", { name: "Cooling time" });
  await setting.getByText("1 day", { exact: true }).waitFor();
  const dialog = await page.consider("Change", { "New value": "400" }, setting);
  await dialog.confirm();
  await page.see("This must be from 1 second to 365 days.");
  await dialog.getByLabel("New value").fill("1.5");
  await dialog.getByLabel("Unit").selectOption("hours");
  await dialog.confirm();
  await page.see("Saved. Cooling time: 90 minutes.");
  assert.equal(ok(await admin.get("/admin/settings")).channelCoolingSeconds, 5400);
  await page.openView("Audit log");
  await page.see("Cooling time: 1 day → 90 minutes");
});

Deno.test("a statement is compared, once the operator has said which column is the amount", async () => {
  const [payout] = ok(await admin.get("/admin/disbursements?status=COMPLETED")).content;
  const line = [payout.createdAt.slice(0, 10), payout.selcomTransid, payout.requestedAmount + 1, 7000];
  await using page = await openConsole(app, admin, "statements");
  await page.getByLabel("float statement").setInputFiles({
    name: "statement.csv",
    mimeType: "text/csv",
    buffer: Buffer.from(`Date,Transid,Sent,Taken\n${line}\n`),
  });
  await page.press("Compare");
  await page.see('Amount column: could be "Sent"');
  await page.getByText("If the file is not read correctly").click();
  await page.getByLabel("Amount column").fill("Sent");
  await page.press("Compare");
  await region(page, "Different").getByText("Amount differs").waitFor();
  await page.look("statement-compared");
  await page.follow(region(page, "Different").getByRole("link", { name: payout.selcomTransid }));
  await page.see("Payout of");
});
