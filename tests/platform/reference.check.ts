/** The reference in a real browser, which fails a test if the page loads anything from elsewhere. */
import { useApp } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { openPage } from "../support/browser.ts";

const app = useApp();

Deno.test("the reference opens with how to get a token, and one click makes a call", async () => {
  await using page = await openPage(app, "/reference/");
  await page.getByRole("heading", { name: "Get a token" }).waitFor();
  assert.equal(await page.locator("[data-tag]").first().getAttribute("data-tag"), "Wallet");
  await page.press("Try a call: get my balance");
  await page.getByRole("status").getByText('"message": "Balance retrieved successfully"').waitFor();
  await page.look("reference", { isOurs: false });
});

Deno.test("a route's example is a success, and Execute signs in as whoever may call it", async () => {
  await using page = await openPage(app, "/reference/#/Wallet/getBalance");
  const example = page.locator("#operations-Wallet-getBalance [data-code='200']");
  assert.match(await example.innerText(), /"success": true/);
  await page.press("Execute");
  await page.locator(".live-responses-table").getByText("Balance retrieved successfully").waitFor();
  await page.look("reference-route", { isOurs: false });

  await page.goto("about:blank");
  await page.goto(`${app.apiUrl}/reference/#/Admin/getSettings`);
  await page.press("Execute");
  await page.locator(".live-responses-table").getByText("Settings retrieved successfully").waitFor();
});
