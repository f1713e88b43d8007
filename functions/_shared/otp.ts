import { randomInt } from "node:crypto";
import { z } from "zod";
import { toAscii } from "./ascii.ts";
import type { Context } from "./http/endpoint.ts";
import { Id, optional } from "./http/fields.ts";
import type { Refusals } from "./http/refusals.ts";
import { keyedHash } from "./keys.ts";
import type { en } from "./messages/en.ts";
import { type Values, wordSms } from "./messages/words.ts";
import { invalidField, Refusal } from "./refusal.ts";
import { compact } from "./typed.ts";

const SMS_LENGTH = 160;

const paused: Refusals = {
  OTP_PAUSED: [429, "Too many wrong OTP codes. Please try again tomorrow.", { retryAfterSeconds: 3600 }],
};

export const sendingRefusals: Refusals = {
  ...paused,
  OTP_SEND_LIMIT: [429, "Too many OTP codes requested. Please try again in 10 minutes.", {
    retryAfterSeconds: 600,
  }],
  SMS_UNAVAILABLE: [503, "The OTP could not be sent. Please try again.", { retryAfterSeconds: 5 }],
};

export const verifyingRefusals: Refusals = {
  ...paused,
  OTP_INVALID: [400, "Invalid OTP code."],
  OTP_LOCKED: [400, "OTP locked — max attempts exceeded."],
  OTP_EXPIRED: [400, "OTP expired. Please start again."],
};

export const OTP_SENT = "OTP sent to your verified phone number";

/** What `otp.issue` gives. `sendTo` is null when a repeated request needs no new SMS. */
export const IssuedOtp = z.object({
  token: z.string(),
  sendTo: z.string().nullable(),
  locale: z.string().nullish(),
});

/** Either field may come in the query string or in the body. */
export const OtpAnswer = z.object({
  otpToken: optional(z.string().trim().max(100).meta({ example: "dfe7e16f-cd8f-4c00-b0d0-8cff09201936" })),
  otpCode: optional(
    z.union([z.string().trim().max(100), z.int().transform((code) => String(code).padStart(6, "0"))])
      .meta({ example: "123456" }),
  ),
});
type OtpAnswer = z.output<typeof OtpAnswer>;

export interface Otp {
  /** The `code` argument of a procedure that issues an OTP. */
  argument: { hash: string; timeoutMs: number };
  /** Texts the code, with what entering it will do, and gives the token for the app. */
  deliver(issued: z.output<typeof IssuedOtp>, message: keyof typeof en.sms, values: Values): Promise<string>;
}

export function createOtp(context: Context): Otp {
  const { config, sms, run, log } = context.services;
  const code = String(randomInt(1_000_000)).padStart(6, "0");

  return {
    argument: { hash: hashCode(context, code), timeoutMs: config.SMS_TIMEOUT_MS },
    async deliver({ token, sendTo, locale }, message, values) {
      if (sendTo === null) return token;
      const text = await toAscii(wordSms(message, locale, { ...values, code }));
      const failure = await sms.send(sendTo, text.slice(0, SMS_LENGTH));
      await run("otp.record_delivery", { token, accepted: failure === null });
      if (failure === null) return token;
      log("warn", "sms.failed", { failure: failure.reason });
      throw new Refusal("SMS_UNAVAILABLE");
    },
  };
}

/** The `token` and `codeHash` arguments of a procedure that checks an OTP. */
export function readOtp(
  context: Context<unknown, OtpAnswer, OtpAnswer>,
): { token: string; codeHash: string } {
  const token = context.query.otpToken || context.body.otpToken;
  const code = context.query.otpCode || context.body.otpCode;
  if (!token || !code) {
    throw new Refusal("VALIDATION_FAILED", {
      ...!token && { otpToken: "is required" },
      ...!code && { otpCode: "is required" },
    });
  }
  const id = Id.safeParse(token).data;
  if (!id) throw new Refusal("OTP_INVALID");
  // This cannot be the code, so it is no guess and costs no attempt.
  const digits = compact(code);
  if (!/^\d{6}$/.test(digits)) throw invalidField("otpCode", "must be the six digits in the SMS");
  return { token: id, codeHash: hashCode(context, digits) };
}

function hashCode({ services, userId }: Context, code: string): string {
  return keyedHash(services.config.APP_SECRET, "otp", `${userId}:${code}`);
}
