import { createHmac, randomInt } from "node:crypto";
import type { ISql } from "postgres";
import { Webhook } from "standardwebhooks";
import { z } from "zod";
import { AuthError } from "./errors.ts";
import { presentUser, User } from "./users.ts";

const HookReply = z.object({
  error: z.object({ http_code: z.number().optional(), message: z.string() }).optional(),
});

const newCode = (): string => String(randomInt(1_000_000)).padStart(6, "0");

function verified(row: unknown): User {
  if (!row) throw new AuthError(403, "otp_expired", "Token has expired or is invalid");
  return User.parse(row);
}

/** Codes that prove a phone, sent as Auth sends them: through the Send SMS hook, before the user is committed. */
export class PhoneCodes {
  constructor(private readonly hookUrl: string, private readonly hookSecret: string) {}

  async send(sql: ISql, user: User): Promise<void> {
    const otp = newCode();
    await sql`
      update auth.users set confirmation_token = ${this.#hash(user.phone, otp)}, confirmation_sent_at = now()
      where id = ${user.id}`;
    await this.#callHook(user, user.phone, otp);
  }

  async verify(sql: ISql, phone: string, otp: string): Promise<User> {
    const [row] = await sql`
      update auth.users set confirmation_token = '', phone_confirmed_at = coalesce(phone_confirmed_at, now())
      where phone = ${phone} and confirmation_token = ${this.#hash(phone, otp)}
        and confirmation_sent_at > now() - interval '10 minutes'
      returning *`;
    return verified(row);
  }

  async sendToNewPhone(sql: ISql, user: User, phone: string): Promise<void> {
    const otp = newCode();
    await sql`
      update auth.users
      set phone_change = ${phone}, phone_change_token = ${
      this.#hash(phone, otp)
    }, phone_change_sent_at = now()
      where id = ${user.id}`;
    await this.#callHook({ ...user, phone_change: phone }, phone, otp);
  }

  async verifyNewPhone(sql: ISql, phone: string, otp: string): Promise<User> {
    const [row] = await sql`
      update auth.users set phone = phone_change, phone_confirmed_at = now(), phone_change = '', phone_change_token = ''
      where phone_change = ${phone} and phone_change_token = ${this.#hash(phone, otp)}
        and phone_change_sent_at > now() - interval '10 minutes'
      returning *`;
    return verified(row);
  }

  async #callHook(user: User, phone: string | null, otp: string): Promise<void> {
    const body = JSON.stringify({ user: presentUser(user), sms: { otp, phone } });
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

  #hash(phone: string | null, otp: string): string {
    return createHmac("sha256", this.hookSecret).update(`${phone}:${otp}`).digest("hex");
  }
}
