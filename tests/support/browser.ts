import { existsSync, readFileSync } from "node:fs";
import axe from "axe-core";
import { chromium } from "playwright-core";
import { PASSWORD } from "./app.ts";
import { assert } from "./assert.ts";

const WIDTHS = { desktop: 1280, phone: 390 };

/** Each rule of accessibility that the page breaks, with the first element that breaks it. */
async function axeFindings(page) {
  if (!await page.evaluate("'axe' in globalThis")) await page.evaluate(axe.source);
  // Frames are skipped, because the only ones belong to a CAPTCHA provider.
  const { violations } = await page.evaluate(
    "axe.run({ exclude: ['iframe'] }, { resultTypes: ['violations'], preload: false })",
  );
  return violations.map(({ id, nodes: [{ html, failureSummary }] }) => `${id}: ${html} ${failureSummary}`);
}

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
    /** Waits until nothing is loading. */
    settle: () =>
      page.waitForFunction(() => document.querySelector("h1") && !document.querySelector("[aria-busy=true]")),
    /** Clicks a link, and waits for the page that it leads to. */
    async follow(link) {
      const heading = await page.locator("h1").elementHandle();
      await link.click();
      await heading.waitForElementState("hidden");
      await page.settle();
    },
    openView: (title) =>
      page.follow(page.getByRole("navigation", { name: "Views" }).getByRole("link", { name: title })),
    openRow: (text) =>
      page.follow(page.locator("tbody tr").filter({ hasText: text }).getByRole("link").first()),
    async search(text) {
      await page.getByRole("searchbox", { name: "Search" }).fill(text);
      await page.keyboard.press("Enter");
    },
    async signIn({ email, password = PASSWORD }) {
      await page.getByLabel("Email").fill(email);
      await page.getByLabel("Password").fill(password);
      await page.press("Sign in");
    },
    /** Opens a decision's dialog, and fills in its note and other fields. Gives the dialog. */
    async consider(button, fields = {}, within = page) {
      await page.press(button, within);
      const dialog = page.getByRole("dialog");
      for (const [label, text] of Object.entries({ Note: "Checked", ...fields })) {
        await dialog.getByLabel(label).fill(text);
      }
      return Object.assign(dialog, { confirm: () => dialog.locator("[type=submit]").click() });
    },
    async decide(...decision) {
      const dialog = await page.consider(...decision);
      await dialog.confirm();
      await dialog.waitFor({ state: "detached" });
    },
    /** The text of the file that a button saves. */
    async download(button) {
      const [file] = await Promise.all([page.waitForEvent("download"), page.press(button)]);
      return readFileSync(await file.path(), "utf8");
    },
    /**
     * Checks the page at both widths: it must not scroll sideways and, if `isOurs`, axe must find nothing.
     * With SCREENSHOTS set, it also saves pictures.
     */
    async look(name, { isOurs = true } = {}) {
      await page.settle();
      for (const [device, width] of Object.entries(WIDTHS).reverse()) {
        await page.setViewportSize({ width, height: 760 });
        // The chart takes its new width in the next frame.
        await page.evaluate("new Promise(requestAnimationFrame)");
        if (isOurs) {
          assert.deepEqual((await axeFindings(page)).map((found) => `${name}, ${device}: ${found}`), []);
        }
        assert(
          await page.evaluate("document.documentElement.scrollWidth <= innerWidth"),
          `${name} is too wide for a ${device}`,
        );
        const folder = Deno.env.get("SCREENSHOTS");
        if (folder) await page.screenshot({ path: `${folder}/${name}-${device}.png`, fullPage: true });
      }
    },
    async [Symbol.asyncDispose]() {
      await browser.close();
      assert.deepEqual(troubles, []);
    },
  });
}

/** The console at `view`, signed in as `staff`. */
export async function openConsole(app, staff, view = "overview", prepare) {
  const page = await openPage(app, `/console/#${view}`, prepare);
  await page.signIn(staff);
  await page.getByRole("search").waitFor();
  await page.settle();
  return page;
}

export const region = (page, name) => page.getByRole("region", { name, exact: true });

/** The labels and values in a part of the page. */
export async function factsIn(part) {
  const lines = await part.locator(".facts > div").all();
  return Object.fromEntries(await Promise.all(lines.map((line) => line.locator("dt, dd").allTextContents())));
}
