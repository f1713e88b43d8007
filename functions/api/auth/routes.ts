import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { parseBody, validate } from "../../_shared/http/input.ts";
import { wordSms } from "../../_shared/messages/words.ts";
import { isMiswrittenTanzanian } from "../../_shared/phone.ts";
import { Refusal } from "../../_shared/refusal.ts";

/** While a number is being changed, `user.phone` is still the old one. */
const HookCall = z.object({
  user: z.object({
    phone: z.string().nullish(),
    phone_confirmed_at: z.string().nullish(),
    user_metadata: z.record(z.string(), z.unknown()).nullish(),
  }).optional(),
  sms: z.object({ otp: z.string(), phone: z.string().nullish() }),
});

/** Auth passes on an error that comes inside a 200, and keeps no user that it made for the request. */
function refuse(status: number, message: string): { error: { http_code: number; message: string } } {
  return { error: { http_code: status, message } };
}

const sendSms = endpoint({
  id: "sendSignInCode",
  method: "POST",
  path: "/api/auth/send-sms",
  summary: "Supabase Auth's Send SMS hook",
  access: "public",
  data: z.object({ error: z.object({ http_code: z.int(), message: z.string() }).optional() }),
  refusals: { SIGNATURE_INVALID: [401, "The hook's signature is missing or wrong."] },
  async handle({ rawBody, headers, services: { config, sms, log } }) {
    const { Webhook } = await import("standardwebhooks");
    try {
      new Webhook(config.SEND_SMS_HOOK_SECRET.replace("v1,", "")).verify(rawBody, {
        ...Object.fromEntries(headers),
        // Auth joins several signatures with a comma and a space, where the standard has only the space.
        "webhook-signature": headers.get("webhook-signature")?.replaceAll(", ", " ") ?? "",
      });
    } catch {
      throw new Refusal("SIGNATURE_INVALID");
    }

    const call = validate(HookCall, parseBody(rawBody), "body");
    const phone = (call.sms.phone || call.user?.phone || "").replace("+", "");
    // Auth would take it for another number, with an account and a wallet of its own. One that already has
    // them may hold money, so it is still let in.
    const isKnown = call.user?.phone === phone && call.user.phone_confirmed_at;
    if (isMiswrittenTanzanian(phone) && !isKnown) {
      return refuse(
        400,
        "Write a Tanzanian number as +255 and nine digits, with no 0 before them, such as +255712345678.",
      );
    }
    const failure = await sms.send(
      phone,
      wordSms("signInCode", call.user?.user_metadata?.locale, { code: call.sms.otp }),
    );
    if (failure === null) return {};
    log("warn", "sms.failed", { failure: failure.reason });
    return refuse(503, "The code could not be sent. Please try again.");
  },
});

export const endpoints = [sendSms];
