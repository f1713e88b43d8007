import { existsSync } from "node:fs";
import { chromium } from "playwright-core";
import { assert } from "./assert.ts";

const WIDTHS = { desktop: 1100, phone: 375 };

/** `prepare` is given the page before it loads. It may route the addresses that it mocks. */
export async function openPage(app, path, prepare) {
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
  const address = new URL(path, app.apiUrl);
  await page.route(
    ({ origin }) => origin !== app.apiUrl && origin !== address.origin,
    (route) => (troubles.push(`Loaded ${route.request().url()}`), route.abort()),
  );
  await prepare?.(page);
  await page.goto(address.href);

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
