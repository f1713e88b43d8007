/** The two CAPTCHA providers that Supabase Auth supports. Their scripts are driven by the same calls. */
import { isRecord } from "../../typescript/src/errors.ts";

/**
 * The content security policy in index.html allows both providers, because a page can narrow its policy after
 * loading but cannot widen it. `allowOnly` narrows it.
 */
const PROVIDERS = {
  turnstile: {
    script: "https://challenges.cloudflare.com/turnstile/v0/api.js",
    origins: "https://challenges.cloudflare.com",
  },
  hcaptcha: {
    script: "https://js.hcaptcha.com/1/api.js",
    origins: "https://hcaptcha.com https://*.hcaptcha.com",
  },
};
type Provider = keyof typeof PROVIDERS;

export interface CaptchaConfig {
  provider: Provider;
  siteKey: string;
}

interface WidgetOptions {
  sitekey: string;
  callback(token: string): void;
  "expired-callback"(): void;
  "error-callback"(code: unknown): void;
}

interface ProviderApi {
  /** Gives the widget's id. */
  render(container: HTMLElement, options: WidgetOptions): unknown;
  remove(id: unknown): void;
}

export function isCaptchaConfig(value: unknown): value is CaptchaConfig {
  return isRecord(value) && typeof value.provider === "string" && Object.hasOwn(PROVIDERS, value.provider) &&
    typeof value.siteKey === "string" && value.siteKey !== "";
}

function isProviderApi(value: unknown): value is ProviderApi {
  return isRecord(value) && typeof value.render === "function" && typeof value.remove === "function";
}

/** Narrows the page's content security policy to one provider, or to none. */
export function allowOnly(provider?: Provider): void {
  const sources = `'self' ${provider ? PROVIDERS[provider].origins : ""}`;
  document.head.append(Object.assign(document.createElement("meta"), {
    httpEquiv: "Content-Security-Policy",
    content: `script-src ${sources}; frame-src ${sources}; style-src ${sources}`,
  }));
}

let loading: Promise<ProviderApi> | undefined;

/** Fetches the provider's script, once. When it is ready, it is a global with the provider's name. */
export function loadProvider(provider: Provider): Promise<ProviderApi> {
  return loading ??= new Promise((resolve, reject) => {
    const { script } = PROVIDERS[provider];
    const fail = () =>
      reject(new Error(`The CAPTCHA could not be loaded from ${new URL(script).host}. Reload to try again.`));
    Object.assign(globalThis, {
      onCaptchaReady() {
        const api: unknown = Reflect.get(globalThis, provider);
        return isProviderApi(api) ? resolve(api) : fail();
      },
    });
    document.head.append(Object.assign(document.createElement("script"), {
      src: `${script}?render=explicit&onload=onCaptchaReady`,
      onerror: fail,
    }));
  });
}
