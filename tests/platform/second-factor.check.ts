/** The console's second factor, in a real browser. */
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { codeFor, wrongCodeFor } from "../support/authenticator.ts";
import { openPage } from "../support/browser.ts";

const app = useApp();
const ASKING = "Enter the code from your authenticator app";

async function enter(page, code, button) {
  await page.getByLabel("Six-digit code").fill(code);
  await page.press(button);
}

async function startSetUp(page) {
  await page.press("Set up");
  return await page.locator("code").textContent();
}

Deno.test("staff whom the API asks for a second factor are sent to set one up, and then get in", async () => {
  await app.settings({ staffNeedSecondFactor: true });
  await using page = await openPage(app, "/console/#overview");
  await page.signIn(await app.admin());
  await page.see("You have no second factor");
  await page.look("second-factor-none");

  const abandoned = await startSetUp(page);
  await page.reload();
  const secret = await startSetUp(page);
  assert.notEqual(secret, abandoned);
  await page.getByRole("img", { name: "QR code" }).evaluate((image) => image.decode());
  await page.look("second-factor-set-up");

  await enter(page, wrongCodeFor(secret), "Confirm");
  await page.see("Invalid TOTP code entered");
  await enter(page, codeFor(secret), "Confirm");
  await page.see("Your second factor is on");
  await page.openView("Overview");
  await page.see("Money in and out");
});

Deno.test("staff who have a second factor give its code before any view loads, once for each sign-in", async () => {
  const admin = await app.withSecondFactor(await app.admin());
  const calls = [];
  await using page = await openPage(app, "/console/#overview");
  page.on("request", (request) => request.url().includes("/api/v1/") && calls.push(request.url()));
  await page.signIn(admin);
  await page.see(ASKING);
  await page.reload();
  await enter(page, wrongCodeFor(admin.factor.secret), "Continue");
  await page.see("Invalid TOTP code entered");
  await page.look("second-factor-code");
  assert.deepEqual(calls, []);

  await enter(page, codeFor(admin.factor.secret).replace(/^.../, "$& "), "Continue");
  await page.see("Money in and out");
  await page.reload();
  await page.see("Money in and out");

  await page.press("Sign out");
  await page.signIn(admin);
  await page.see(ASKING);
});

Deno.test("staff with two apps choose one, and can remove both", async () => {
  const admin = await app.withSecondFactor(await app.admin());
  await app.sql`update auth.mfa_factors set friendly_name = 'Old phone' where id = ${admin.factor.id}`;
  const { factor: spare } = await app.withSecondFactor(admin);

  await using page = await openPage(app, "/console/#second-factor");
  await page.signIn(admin);
  await page.getByRole("combobox").selectOption("Authenticator app");
  await enter(page, codeFor(spare.secret), "Continue");
  for (const name of ["Old phone", "Authenticator app"]) {
    const card = page.locator("form").filter({ has: page.getByRole("heading", { name, exact: true }) });
    await page.press("Remove", card);
    await page.press("Yes, remove it", card);
    await card.waitFor({ state: "detached" });
  }
  await page.see("You have no second factor");
});

Deno.test("any other refusal is shown where it happened", async () => {
  await using page = await openPage(app, "/console/#overview");
  const customer = await app.user();
  await page.signIn(customer);
  await page.see((await customer.get("/admin/overview")).body.message);
  assert.equal(new URL(page.url()).hash, "#overview");
});
