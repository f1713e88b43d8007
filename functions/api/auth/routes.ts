import { z } from "zod";
import { endpoint } from "../../_shared/http/endpoint.ts";
import { parseBody, validate } from "../../_shared/http/input.ts";
import { Refusal } from "../../_shared/refusal.ts";

/** While a number is being changed, `user.phone` is still the old one. */
const HookCall = z.object({
  user: z.object({ phone: z.string().nullish() }).optional(),
  sms: z.object({ otp: z.string(), phone: z.string().nullish() }),
});

const sendSms = endpoint({
  method: "POST",
  path: "/api/auth/send-sms",
  summary: "Supabase Auth's Send SMS hook",
  access: "public",
  data: z.object({ error: z.object({ http_code: z.number(), message: z.string() }).optional() }),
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
    const failure = await sms.send(
      phone,
      `Your code is ${call.sms.otp}. Never share it. Enter it to sign in.`,
    );
    if (failure === null) return {};
    log("warn", "sms.failed", { failure });
    // Auth passes on an error that comes inside a 200.
    return { error: { http_code: 503, message: "The code could not be sent. Please try again." } };
  },
});

export const endpoints = [sendSms];
