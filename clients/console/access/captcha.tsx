/** The CAPTCHA on a sign-in form. */
import type { AuthError } from "@supabase/supabase-js";
import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { type CaptchaConfig, loadProvider } from "./captcha-providers.ts";
import { orThrow } from "../connection.ts";
import { Problem } from "../frame/problem.tsx";

interface WidgetProps extends CaptchaConfig {
  /** Called without a token when the last one can no longer be used. */
  onToken(token?: string): void;
}

function Widget({ provider, siteKey, onToken }: WidgetProps): VNode {
  const container = useRef<HTMLDivElement>(null);
  const [error, setError] = useState<unknown>();

  useLayoutEffect(() => {
    let remove: (() => void) | undefined;
    loadProvider(provider).then((api) => {
      // The form may have gone while the script was loading.
      if (!container.current) return;
      const id = api.render(container.current, {
        sitekey: siteKey,
        callback: (token) => (setError(undefined), onToken(token)),
        "expired-callback": () => onToken(),
        "error-callback": (code) => (setError(`The CAPTCHA failed with error ${code}.`), onToken()),
      });
      remove = () => api.remove(id);
    }).catch(setError);
    return () => (remove?.(), onToken());
  }, []);

  return (
    <>
      <div ref={container} />
      {error !== undefined && <Problem error={error} />}
    </>
  );
}

type SignInCall = (options: { captchaToken?: string }) => Promise<{ error: AuthError | null }>;

interface Captcha {
  /** The element to put in the form. Undefined if config.json names no CAPTCHA. */
  widget?: VNode;
  /** Makes one call to Auth with the widget's token, and throws if Auth refuses. */
  attempt(call: SignInCall): Promise<void>;
}

export function useCaptcha(config?: CaptchaConfig): Captcha {
  const token = useRef<string | undefined>(undefined);
  const [attempts, setAttempts] = useState(0);

  async function attempt(call: SignInCall): Promise<void> {
    const captchaToken = token.current;
    if (config && !captchaToken) throw new Error("Complete the CAPTCHA first.");
    // Auth spends the token even on a wrong password, so every attempt is followed by a new widget.
    token.current = undefined;
    const reply = await call({ captchaToken }).finally(() => setAttempts((count) => count + 1));
    if (!config && reply.error?.code === "captcha_failed") {
      throw new Error(
        "Auth asks for a CAPTCHA. Name its provider and site key in the console's config.json.",
      );
    }
    orThrow(reply);
  }

  return {
    widget: config && <Widget key={attempts} {...config} onToken={(next) => token.current = next} />,
    attempt,
  };
}
