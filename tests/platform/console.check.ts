/** The sandbox's phone, signing in to the console, and the reference, in a real browser. */
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { openPage } from "../support/browser.ts";
import { CAPTCHA_SCRIPTS, MockCaptcha } from "../support/captcha.ts";
import { serveConsole } from "../support/console.ts";

const app = useApp();

const open = (path, prepare) => openPage(app, path, prepare);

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
  await page.see("Includes a 500 platform fee");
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

for (const provider of Object.keys(CAPTCHA_SCRIPTS)) {
  Deno.test(`staff sign in through ${provider}, with a fresh token after a wrong password`, async () => {
    const { email } = await app.admin();
    using captcha = new MockCaptcha(app.stack, provider);
    await using page = await openWith({ sandbox: false, captcha: captcha.config }, "review", captcha);
    await page.signIn({ email });
    await page.see("Complete the CAPTCHA first.");

    await solve(page);
    await page.see("Solved");
    await page.look(`sign-in-${provider}`);
    await page.signIn({ email, password: "not-the-password" });
    await page.see("Invalid login credentials");
    await page.signIn({ email });
    await page.see("Complete the CAPTCHA first.");

    await solve(page);
    await page.see("Solved");
    await page.signIn({ email });
    await page.see("Needs a person");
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

  await page.getByRole("link", { name: "Staff console" }).click();
  await solve(page);
  await page.see("Solved");
  await page.press("Sign in as the sandbox admin");
  await page.see("Needs a person");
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

Deno.test("the reference calls the API, and loads nothing from elsewhere", async () => {
  await app.runJob("check-books");
  await using page = await open("/reference/#get-/api/v1/health");
  await page.see("Check that the database answers");
  await page.getByRole("button", { name: /^try$/i }).click();
  await page.see("Response Status: OK:200");
  await page.look("reference", { isOurs: false });
});
