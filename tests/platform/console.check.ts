/** The console and the reference in a real browser. With SCREENSHOTS=folder, it also pictures every view. */
import { existsSync } from "node:fs";
import { chromium } from "playwright-core";
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { offer, pay, registerMerchant, step } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();
const HTML = '<img src=x onerror="alert(1)"><b>bold</b>';
const WIDTHS = { desktop: 1100, phone: 375 };

async function open(path) {
  const executablePath = Deno.env.get("PATH").split(":").map((folder) => `${folder}/chromium`).find((path) =>
    existsSync(path)
  );
  const browser = await chromium.launch({
    executablePath,
    args: ["--disable-background-networking", "--disable-component-update"],
  });
  const page = await browser.newPage({ viewport: { width: WIDTHS.desktop, height: 760 } });
  page.setDefaultTimeout(60_000);
  const troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on(
    "console",
    (message) => /Content Security Policy/.test(message.text()) && troubles.push(message.text()),
  );
  page.on(
    "request",
    (request) => request.url().startsWith(app.apiUrl) || troubles.push(`Loaded ${request.url()}`),
  );
  await page.goto(app.apiUrl + path);

  return Object.assign(page, {
    press: (name, within = page) => within.getByRole("button", { name, exact: true }).first().click(),
    see: (text) => page.getByText(text).first().waitFor(),
    /** No view may scroll sideways at either width. */
    async look(name) {
      await page.locator("[aria-busy=true]").first().waitFor({ state: "detached" });
      for (const [device, width] of Object.entries(WIDTHS).reverse()) {
        await page.setViewportSize({ width, height: 760 });
        assert(
          await page.evaluate("document.documentElement.scrollWidth <= innerWidth"),
          `${name} is too wide for a ${device}`,
        );
        const folder = Deno.env.get("SCREENSHOTS");
        if (folder) await page.screenshot({ path: `${folder}/${name}-${device}.png` });
      }
    },
    async [Symbol.asyncDispose]() {
      await browser.close();
      assert.deepEqual(troubles, []);
    },
  });
}

async function decide(page, row, label, note, amount) {
  await page.press(label, page.getByRole("article").filter({ hasText: row }));
  await page.getByRole("dialog").getByLabel("Note for the audit log").fill(note);
  if (amount) await page.getByRole("dialog").getByLabel("Amount").fill(amount);
  await page.look("decision");
  await page.press(label, page.getByRole("dialog"));
  await page.getByRole("dialog").waitFor({ state: "detached" });
}

Deno.test("a newcomer signs in, tops up and withdraws with the simulated phone", async () => {
  await using page = await open("/");
  await page.see("Be a customer");
  await page.look("welcome");
  await page.press("Send a sign-in code");
  await page.press("Use this code");

  await page.press("Top up");
  await page.press("Enter PIN");
  const balance = (amount) =>
    page.getByRole("region", { name: "Balance" }).getByText(`${amount} TZS`).waitFor();
  await balance("50,000");

  await page.press("Withdraw");
  await page.see("as a channel");
  await page.press("Use this code");
  await page.see("that is 12,000 TZS");
  await page.see("Enter it to send 10,000 TZS");
  await page.look("code");
  await page.press("Use this code");
  await balance("38,000");
  await page.see("Wallet Withdrawal");
  await page.look("sandbox");
});

Deno.test("an admin works through every view, and HTML in a name or a note shows as text", async () => {
  await app.settings({ payoutMaxPolls: 1 });
  const [user, seller] = [
    await app.user({ user_metadata: { name: HTML } }),
    await app.user({ user_metadata: { name: "Duka Bora" } }),
  ];
  await user.fund(80_000);
  await user.addChannel({ destination: NUMBERS.ambiguous });
  const payout = await user.withdraw();
  await app.pollPayout(payout);
  const order = ok(await pay(user, ok(await offer(seller))));
  ok(await step(seller, order, "ship"));
  ok(await step(user, order, "dispute"));
  ok(await seller.startTopUp({ msisdn: NUMBERS.wrongAmount }));
  const merchant = await registerMerchant(app, "/api");

  await using page = await open("/console/#review");
  const go = (view) => page.getByRole("link", { name: view }).click();
  await page.see("Staff sign-in");
  await page.look("sign-in");
  await page.press("Sign in as the sandbox admin");
  await page.see(HTML);
  await page.look("review");
  await decide(page, "SUP-", "Refund", HTML);
  await decide(page, "It never arrived", "Pay the seller", "Signed for");
  await page.see("No payout is waiting");
  assert.deepEqual([
    (await user.withdrawalStatus(payout)).status,
    await user.balance(),
    await seller.balance(),
  ], ["REFUNDED", 60_000, 19_000]);

  await go("Search");
  await page.getByRole("searchbox").fill(seller.phone);
  await page.press("Search");
  await page.see("No payout matches");
  await decide(page, `User ${seller.id}`, "Freeze", "Under investigation");
  await page.see("Frozen");
  await decide(page, `User ${seller.id}`, "Adjust", "Charged back", "-4,000");
  await page.see("15,000 TZS");
  await page.look("search");

  await go("Merchants");
  await page.see("Unverified");
  await page.look("merchants");
  await decide(page, "Duka Bora", "Verify", "Licence seen");
  assert.equal((await merchant.get("/api/user")).body.status, "verified");

  await go("Books");
  await page.getByRole("img", { name: "Money in and out by day" }).waitFor();
  await page.look("books");
  await decide(page, "Top-up amount differs", "Close finding", "Repaid");
  await page.see("Nothing is amiss");

  await go("Settings");
  await page.getByLabel("Platform fee").fill("-1");
  await page.press("Save");
  await page.see("platformFee: must be from 0");
  await page.getByLabel("Platform fee").fill("700");
  await page.press("Save");
  await page.see("Changed: Platform fee.");
  await page.evaluate("scrollTo(0, 0)");
  await page.look("settings");

  await go("Audit");
  await page.see("Platform fee: 500 → 700");
  await page.see(HTML);
  assert.equal(await page.locator("main img, main b").count(), 0);
  await page.look("audit");
});

Deno.test("the reference calls the API, and loads nothing from elsewhere", async () => {
  await app.runJob("check-books");
  await using page = await open("/reference/#get-/api/v1/health");
  await page.see("Check that the database answers");
  await page.getByRole("button", { name: /^try$/i }).click();
  await page.see("Response Status: OK:200");
  await page.look("reference");
});
