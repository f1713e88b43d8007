import { createHmac, randomInt } from "node:crypto";
import type { ISql } from "postgres";
import { Webhook } from "standardwebhooks";
import { z } from "zod";
import { AuthError } from "./errors.ts";
import { presentUser, User } from "./users.ts";

const HookReply = z.object({
  error: z.object({ http_code: z.number().optional(), message: z.string() }).optional(),
});

/** Sign-in codes, sent as Auth sends them: through the Send SMS hook, before the user is committed. */
export class PhoneCodes {
  constructor(private readonly hookUrl: string, private readonly hookSecret: string) {}

  async send(sql: ISql, user: User): Promise<void> {
    const otp = String(randomInt(1_000_000)).padStart(6, "0");
    await sql`
      update auth.users set confirmation_token = ${this.#hash(user.phone, otp)}, confirmation_sent_at = now()
      where id = ${user.id}`;

    const body = JSON.stringify({ user: presentUser(user), sms: { otp, phone: user.phone } });
    const id = crypto.randomUUID();
    const now = new Date();
    const response = await fetch(this.hookUrl, {
      method: "POST",
      body,
      headers: {
        "Content-Type": "application/json",
        "webhook-id": id,
        "webhook-timestamp": String(Math.floor(now.getTime() / 1000)),
        "webhook-signature": new Webhook(this.hookSecret.replace("v1,", "")).sign(id, now, body),
      },
    });
    const { error } = HookReply.parse(await response.json());
    if (error || !response.ok) {
      throw new AuthError(
        error?.http_code === 400 ? 400 : 500,
        "sms_send_failed",
        error?.message ?? "The SMS hook failed",
      );
    }
  }

  async verify(sql: ISql, phone: string, otp: string): Promise<User> {
    const [row] = await sql`
      update auth.users set confirmation_token = '', phone_confirmed_at = coalesce(phone_confirmed_at, now())
      where phone = ${phone} and confirmation_token = ${this.#hash(phone, otp)}
        and confirmation_sent_at > now() - interval '10 minutes'
      returning *`;
    if (!row) throw new AuthError(403, "otp_expired", "Token has expired or is invalid");
    return User.parse(row);
  }

  #hash(phone: string | null, otp: string): string {
    return createHmac("sha256", this.hookSecret).update(`${phone}:${otp}`).digest("hex");
  }
}
