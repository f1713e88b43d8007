/** A CAPTCHA with no provider behind it: a mock of the script for the browser, and of Auth's check. */
export const CAPTCHA_SCRIPTS = {
  turnstile: "https://challenges.cloudflare.com/turnstile/v0/api.js",
  hcaptcha: "https://js.hcaptcha.com/1/api.js",
};

const FRAMES = {
  turnstile: "https://challenges.cloudflare.com/challenge",
  hcaptcha: "https://newassets.hcaptcha.com/challenge",
};

const SITE_KEY = "a-site-key";

/** Runs in the browser. As with the real ones, a widget is a frame from the provider that gives one token. */
function providerScript(provider, frameUrl, onload) {
  const widgets = globalThis.widgets = new Map();
  globalThis[provider] = {
    render(container, options) {
      const id = crypto.randomUUID();
      const frame = Object.assign(document.createElement("iframe"), {
        src: `${frameUrl}?sitekey=${options.sitekey}`,
        width: 303,
        height: 78,
        frameBorder: 0,
      });
      const status = document.createElement("p");
      addEventListener("message", ({ source, data: { callback, value, says } }) => {
        if (source !== frame.contentWindow) return;
        options[callback](value);
        status.textContent = says;
      });
      container.append(frame, status);
      widgets.set(id, container);
      return id;
    },
    remove(id) {
      widgets.get(id).replaceChildren();
      widgets.delete(id);
    },
  };
  globalThis[onload]();
}

function challengePage(token) {
  const button = (label, message) =>
    `<button onclick='parent.postMessage(${JSON.stringify(message)}, "*")'>${label}</button>`;
  return button("I am human", { callback: "callback", value: token, says: "Solved" }) +
    button("Expire", { callback: "expired-callback", says: "Expired" }) +
    button("Fail", { callback: "error-callback", value: "300010", says: "Failed" });
}

/** Until it is disposed of, the stack's Auth wants an unspent token with each password and each SMS code. */
export class MockCaptcha {
  /** What Auth made of each sign-in's token. */
  verdicts = [];
  /** How often the script was fetched. */
  loads = 0;
  #unspent = new Set();

  constructor({ routes }, provider) {
    this.config = { provider, siteKey: SITE_KEY };
    const { auth } = routes;
    routes.auth = async (request) => await this.#refusal(request) ?? auth(request);
    this[Symbol.dispose] = () => void (routes.auth = auth);
  }

  async route(page) {
    const { provider } = this.config;
    await page.route(`${CAPTCHA_SCRIPTS[provider]}*`, (route) => {
      this.loads++;
      const onload = new URL(route.request().url()).searchParams.get("onload");
      const body = `(${providerScript})(...${JSON.stringify([provider, FRAMES[provider], onload])})`;
      return route.fulfill({ contentType: "text/javascript", body });
    });
    await page.route(`${FRAMES[provider]}?sitekey=${SITE_KEY}`, (route) => {
      const token = crypto.randomUUID();
      this.#unspent.add(token);
      return route.fulfill({ contentType: "text/html", body: challengePage(token) });
    });
  }

  async #refusal(request) {
    if (request.method !== "POST" || !/\/(otp|token\?grant_type=password)$/.test(request.url)) return;
    const { gotrue_meta_security } = await request.clone().json();
    const isGood = this.#unspent.delete(gotrue_meta_security?.captcha_token);
    this.verdicts.push(isGood ? "accepted" : "refused");
    if (isGood) return;
    const refusal = {
      code: 400,
      error_code: "captcha_failed",
      msg: "captcha protection: request disallowed",
    };
    return Response.json(refusal, { status: 400 });
  }
}
