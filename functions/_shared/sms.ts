import { Buffer } from "node:buffer";
import { z } from "zod";
import { toAscii } from "./ascii.ts";
import type { Config } from "./config.ts";
import { createCaller } from "./outbound.ts";

export interface Sms {
  /** Null once the gateway has accepted the message; otherwise why it did not. */
  send(phone: string, text: string): Promise<string | null>;
  /** What is left to spend, in the provider's own units. Null if it cannot be read. */
  credit(): Promise<number | null>;
}

interface Provider {
  origin: string;
  sendPath: string;
  creditPath: string;
  credit: z.ZodType<number>;
  request(sender: string, phone: string, text: string): unknown;
  /**
   * Both providers report some failures inside a 2xx reply. Their prose may quote the text, so only a code
   * is kept.
   */
  failure(reply: unknown): string | null;
}

const BeemReply = z.object({ code: z.coerce.number(), valid: z.coerce.number().default(0) });

const NextSmsReply = z.object({
  messages: z.array(z.object({ status: z.object({ groupName: z.string(), name: z.string().optional() }) }))
    .min(1),
});

const PROVIDERS: Record<Config["SMS_PROVIDER"], Provider> = {
  beem: {
    origin: "https://apisms.beem.africa",
    sendPath: "/v1/send",
    creditPath: "/public/v1/vendors/balance",
    credit: z.object({ data: z.object({ credit_balance: z.coerce.number() }) }).transform(({ data }) =>
      data.credit_balance
    ),
    request: (sender, phone, text) => ({
      source_addr: sender,
      encoding: 0,
      schedule_time: "",
      message: text,
      recipients: [{ recipient_id: 1, dest_addr: phone }],
    }),
    failure(json) {
      const reply = BeemReply.safeParse(json).data;
      if (!reply) return "unreadable reply";
      return reply.code === 100 && reply.valid >= 1 ? null : `code ${reply.code}`;
    },
  },
  nextsms: {
    origin: "https://messaging-service.co.tz",
    sendPath: "/api/sms/v1/text/single",
    creditPath: "/api/sms/v1/balance",
    credit: z.object({ sms_balance: z.coerce.number() }).transform((reply) => reply.sms_balance),
    request: (sender, phone, text) => ({ from: sender, to: phone, text }),
    failure(json) {
      const status = NextSmsReply.safeParse(json).data?.messages[0].status;
      if (!status) return "unreadable reply";
      return ["PENDING", "DELIVERED"].includes(status.groupName) ? null : status.name ?? status.groupName;
    },
  },
};

export function createSms(config: Config): Sms {
  const provider = PROVIDERS[config.SMS_PROVIDER];
  const credentials = Buffer.from(`${config.SMS_API_KEY}:${config.SMS_API_SECRET}`).toString("base64");
  const call = createCaller();
  const ask = (path: string, body?: unknown) =>
    call({
      method: body ? "POST" : "GET",
      url: (config.SMS_BASE_URL ?? provider.origin) + path,
      headers: { Authorization: `Basic ${credentials}` },
      body: JSON.stringify(body),
      timeoutMs: config.SMS_TIMEOUT_MS,
    });

  return {
    async send(phone, text) {
      const { status, json, summary } = await ask(
        provider.sendPath,
        provider.request(config.SMS_SENDER, phone, await toAscii(text)),
      );
      return status >= 200 && status < 300 ? provider.failure(json) : summary;
    },
    credit: async () => provider.credit.safeParse((await ask(provider.creditPath)).json).data ?? null,
  };
}
