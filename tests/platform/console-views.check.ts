/** What must hold in every view of the console. With SCREENSHOTS=folder, it also pictures each one. */
import { parse } from "csv-parse/sync";
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { openConsole } from "../support/browser.ts";
import { offer, pay, step } from "../support/market.ts";

const app = useApp();

/** Visits every view in the navigation, so that a new one is covered too, and the page of its first row. */
async function tour(page, visit) {
  const links = page.getByRole("navigation", { name: "Views" }).getByRole("link");
  const views = await links.evaluateAll((all) => all.map(({ hash }) => hash));
  const queues = await page.locator(".queues a").evaluateAll((all) => all.map(({ hash }) => hash));
  assert(views.length >= 15 && queues.length >= 5);
  await visit("overview");
  for (const view of views.slice(1)) {
    await page.follow(links.and(page.locator(`[href="${view}"]`)));
    await visit(view.slice(1));
    // The row that waits for a person has the most buttons.
    const queue = queues.find((href) => href.startsWith(`${view}?`));
    if (queue) {
      await page.getByRole("link", { name: "Show only these" }).click();
      await page.getByRole("link", { name: "Clear" }).waitFor();
      await page.settle();
    }
    const row = page.locator("tr.leads a").first();
    if (await row.count() === 0) continue;
    await page.follow(row);
    await visit(`${view.slice(1)}-page`);
  }
}

Deno.test("one click fills the sandbox, and then every view fits both widths and passes axe", async () => {
  await using page = await openConsole(app, await app.admin());
  await page.see("Nothing is waiting for a person.");
  await page.look("overview-empty");
  await page.press("Fill with a sample month");
  await page.getByRole("link", { name: "Disputes to decide" }).waitFor();
  await tour(page, page.look);

  await page.search("255754100101");
  await page.see("Results for");
  await page.look("search");
  await page.openRow("Asha M., +255754100101");
  await page.getByRole("link", { name: "Channels" }).click();
  await page.see("Usable from");
  await page.look("customer");
  await page.openView("Orders");
  await page.openRow("TZS");
  await page.follow(page.getByRole("link", { name: "What the seller offered" }));
  await page.look("checkout");

  await page.emulateMedia({ colorScheme: "dark" });
  await page.openView("Orders");
  await page.look("dark");
  await page.openView("Treasury");
  await page.consider("Record a movement");
  await page.look("dialog");
});

Deno.test("staff who only read see no button that they cannot use, and can freeze a wallet", async () => {
  await app.simulator("POST", "/sample-month");
  await app.settings({ payoutsPaused: true });
  const customer = await app.funded();
  await using page = await openConsole(app, await app.admin("STAFF_ADMIN"));
  await page.see("Payouts are paused.");
  const buttons = new Set();
  await tour(page, async () => {
    assert.deepEqual(await page.getByRole("alert").allTextContents(), []);
    for (const button of await page.locator("main button").allTextContents()) buttons.add(button);
  });
  const usable = /^(Export|Newer|Older|Statement|Freeze|Set up|Send a sign-in code|.* \((CSV|hledger)\))$/;
  assert.deepEqual([...buttons].filter((button) => !usable.test(button)), []);

  await page.search(customer.id);
  await page.decide("Freeze", { Note: "Her phone was stolen" });
  await page.see("Frozen by staff: Her phone was stolen");
  assert.equal(await page.getByRole("button", { name: "Activate" }).count(), 0);
});

Deno.test("what users write stays text, in pages and in exports", async () => {
  const HTML = '<img src=x onerror="alert(1)"><b>bold</b>';
  const FORMULA = '=HYPERLINK("x","y")';
  const LONG = "W".repeat(150);
  const [buyer, seller] = await Promise.all(
    [HTML, FORMULA].map((name) => app.user({ user_metadata: { name } })),
  );
  await buyer.fund(50_000);
  const items = [{ name: `@SUM(1) ${LONG}`, quantity: 1, unitPrice: 20_000 }];
  const order = ok(await pay(buyer, ok(await offer(seller, { items }))));
  ok(await step(seller, order, "ship"));
  ok(await buyer.post(`/orders/${order.orderId}/dispute`, { reason: HTML + LONG }));

  await using page = await openConsole(app, await app.admin(), `orders?q=${buyer.id}`);
  async function assertIsText(name) {
    await page.see(HTML);
    await page.look(`hostile-${name}`);
    assert.equal(await page.locator("main img, main b").count(), 0);
  }
  await assertIsText("list");
  const [row] = parse(await page.download("Export"), { bom: true, columns: true });
  assert.deepEqual([row.Buyer, row.Seller, row.Items], [HTML, `'${FORMULA}`, `'${items[0].name}`]);

  await page.openRow("20,000 TZS");
  await page.decide("Refund the buyer", { Note: HTML });
  await page.see("Dispute resolved by");
  await assertIsText("order");
  await page.follow(page.getByRole("region", { name: "Buyer" }).getByRole("link"));
  await page.getByRole("link", { name: "Staff actions" }).click();
  await page.see("Outcome: Refunded");
  await assertIsText("customer");
});

Deno.test("ordinary work stays under the rate limit, and a 429 is said in words and waited out", async () => {
  await app.settings({ adminPerMinute: 1, consolePerMinute: app.defaults.consolePerMinute });
  const admin = await app.admin();
  await using page = await openConsole(app, admin);
  for (const name of ["one", "two", "three", "four"]) {
    await page.search(`nobody ${name}`);
    await page.see(`Results for “nobody ${name}”`);
    await page.see("Nothing matches.");
  }

  await app.settings({ consolePerMinute: 1 });
  // The window ends soon after the next request, however long that takes to arrive.
  await page.route("**/admin/wallets?*", async (route) => {
    await app
      .sql`update api.rate_counters set resets_at = now() + interval '3 seconds' where caller_id = ${admin.id}`;
    await route.continue();
  }, { times: 1 });
  await page.openView("Customers");
  await page.see(/Too many requests in the last minute\. Trying again in \d+ seconds?\./);
  await app.settings({ consolePerMinute: 600 });
  await page.getByRole("alert").waitFor({ state: "detached" });

  await page.openView("Treasury");
  await admin.get("/admin/treasury");
  await (await page.consider("Record a movement", { Amount: "1000" })).confirm();
  await page.getByRole("dialog").getByText(/Too many requests.* Try again in/).waitFor();
});

Deno.test("a queue, a setting or a status that the console has not heard of still shows", async () => {
  const admin = await app.admin();
  await app.funded();
  const alter = (page, path, change) =>
    page.route(`**/api/v1${path}*`, async (route) => {
      const { body } = await admin.get(route.request().url().split("/api/v1")[1]);
      change(body.data);
      await route.fulfill({ json: body });
    });
  await using page = await openConsole(app, admin, "review", async (page) => {
    await alter(page, "/admin/attention", ({ waiting }) => waiting.lostParcels = 3);
    await alter(page, "/admin/collections", ({ content }) => content[0].status = "HELD_BY_BANK");
    await alter(page, "/admin/settings", (settings) => settings.parcelWaitSeconds = 7200);
    await alter(page, "/admin/settings/ranges", (all) => all.push({ ...all[0], name: "parcelWaitSeconds" }));
  });
  await page.see("3 Lost parcels");
  await page.openView("Top-ups");
  await page.see("Held by bank");
  await page.openView("Settings");
  await page.getByRole("region", { name: "Other" }).getByText("2 hours").waitFor();
});
