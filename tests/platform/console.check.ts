/** The console in a real browser. With SCREENSHOTS=folder, it also pictures every view. */
import { PASSWORD, useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { openPage } from "../support/browser.ts";
import { CAPTCHA_SCRIPTS, MockCaptcha } from "../support/captcha.ts";
import { serveConsole } from "../support/console.ts";
import { offer, pay, registerMerchant, step } from "../support/market.ts";
import { NUMBERS } from "../support/user.ts";

const app = useApp();
const HTML = '<img src=x onerror="alert(1)"><b>bold</b>';

const open = (path, prepare) => openPage(app, path, prepare);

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

Deno.test("the console that --serve hosts works from its own address, phone and all", async () => {
  await using served = await serveConsole(["--url", app.apiUrl, "--key", app.stack.secrets.publishableKey]);
  await using page = await open(served.url);
  for (const button of ["Send a sign-in code", "Use this code", "Top up", "Enter PIN"]) {
    await page.press(button);
  }
  await page.getByRole("region", { name: "Balance" }).getByText("50,000 TZS").waitFor();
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

/** Opens the console with these additions to its config.json, and with `captcha`'s provider mocked. */
function openWith(additions, view, captcha) {
  return open(`/console/#${view}`, async (page) => {
    await page.route("**/console/config.json", async (route) => {
      const config = await (await fetch(route.request().url())).json();
      await route.fulfill({ json: { ...config, ...additions } });
    });
    await captcha?.route(page);
  });
}

const solve = (page, name = "I am human") => page.press(name, page.frameLocator("iframe"));

async function signIn(page, email, password) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill(password);
  await page.press("Sign in");
}

for (const provider of Object.keys(CAPTCHA_SCRIPTS)) {
  Deno.test(`staff sign in through ${provider}, with a fresh token after a wrong password`, async () => {
    const { email } = await app.admin();
    using captcha = new MockCaptcha(app.stack, provider);
    await using page = await openWith({ sandbox: false, captcha: captcha.config }, "review", captcha);
    await signIn(page, email, PASSWORD);
    await page.see("Complete the CAPTCHA first.");

    await solve(page);
    await page.see("Solved");
    await page.look(`sign-in-${provider}`);
    await signIn(page, email, "not-the-password");
    await page.see("Invalid login credentials");
    await signIn(page, email, PASSWORD);
    await page.see("Complete the CAPTCHA first.");

    await solve(page);
    await page.see("Solved");
    await signIn(page, email, PASSWORD);
    await page.see("No payout is waiting");
    assert.deepEqual(captcha.verdicts, ["accepted", "accepted"]);
    assert.equal(await page.evaluate("widgets.size"), 0);
  });
}

Deno.test("the sandbox's customer and admin sign in through a CAPTCHA, which may fail or expire first", async () => {
  using captcha = new MockCaptcha(app.stack, "turnstile");
  await using page = await openWith({ captcha: captcha.config }, "sandbox", captcha);
  await solve(page, "Fail");
  await page.see("The CAPTCHA failed with error 300010.");
  await solve(page);
  await solve(page, "Expire");
  await page.see("Expired");
  await page.press("Send a sign-in code");
  await page.see("Complete the CAPTCHA first.");

  await solve(page);
  await page.see("Solved");
  await page.press("Send a sign-in code");
  await page.press("Use this code");
  await page.see("New customer");

  await page.getByRole("link", { name: "Review" }).click();
  await solve(page);
  await page.see("Solved");
  await page.press("Sign in as the sandbox admin");
  await page.see("No payout is waiting");
  assert.deepEqual(captcha.verdicts, ["accepted", "accepted"]);
});

Deno.test("a console that names no CAPTCHA says what Auth wants, and lets no provider's script run", async () => {
  using captcha = new MockCaptcha(app.stack, "turnstile");
  await using page = await openWith({}, "review", captcha);
  await page.press("Sign in as the sandbox admin");
  await page.see("Auth asks for a CAPTCHA. Name its provider and site key");
  assert.deepEqual([captcha.verdicts, captcha.loads], [["refused"], 0]);

  // This breach of the policy is meant.
  page.removeAllListeners("console");
  await assert.rejects(page.addScriptTag({ url: CAPTCHA_SCRIPTS.turnstile }));
  assert.equal(captcha.loads, 0);
});

Deno.test("a CAPTCHA that is misnamed, or whose script cannot be fetched, is explained", async () => {
  await using misnamed = await openWith({ captcha: { provider: "recaptcha", siteKey: "key" } }, "review");
  await misnamed.see('captcha needs a provider, "turnstile" or "hcaptcha", and a siteKey');

  await using blocked = await openWith({ captcha: { provider: "hcaptcha", siteKey: "key" } }, "review", {
    route: (page) => page.route(`${CAPTCHA_SCRIPTS.hcaptcha}?*`, (route) => route.abort()),
  });
  await blocked.see("The CAPTCHA could not be loaded from js.hcaptcha.com.");
});
