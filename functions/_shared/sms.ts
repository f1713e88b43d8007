import { Buffer } from "node:buffer";
import { z } from "zod";
import { toAscii } from "./ascii.ts";
import type { Config } from "./config.ts";
import { createCaller, type Reply } from "./outbound.ts";
import type { Report } from "./report.ts";

export interface Failure {
  /** The gateway's own code, or what happened in place of a reply. */
  reason: string;
  /** The gateway gave no clear answer, so sending again may deliver it twice. */
  mayHaveGone: boolean;
}

export interface Sms {
  /** Null once the gateway has accepted the message. */
  send(phone: string, text: string, timeoutMs?: number): Promise<Failure | null>;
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
   * The code of a refusal, null for an acceptance, or undefined if the reply cannot be read. Both providers report
   * some refusals inside a 2xx reply. Their prose may quote the text, so only a code is kept.
   */
  refusal(reply: unknown): string | null | undefined;
  /** Refusals that are about one number. Any other would stop every message. */
  aboutRecipient: RegExp;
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
    refusal(json) {
      const reply = BeemReply.safeParse(json).data;
      if (!reply) return undefined;
      return reply.code === 100 && reply.valid >= 1 ? null : `code ${reply.code}`;
    },
    aboutRecipient: /^code 10[01]$/,
  },
  nextsms: {
    origin: "https://messaging-service.co.tz",
    sendPath: "/api/sms/v1/text/single",
    creditPath: "/api/sms/v1/balance",
    credit: z.object({ sms_balance: z.coerce.number() }).transform((reply) => reply.sms_balance),
    request: (sender, phone, text) => ({ from: sender, to: phone, text }),
    refusal(json) {
      const status = NextSmsReply.safeParse(json).data?.messages[0].status;
      if (!status) return undefined;
      return ["PENDING", "DELIVERED"].includes(status.groupName) ? null : status.name ?? status.groupName;
    },
    aboutRecipient: /DESTINATION|PREFIX|DND|FLOODING/,
  },
};

function readFailure(provider: Provider, { status, json, summary, neverLeft }: Reply): Failure | null {
  const refusal = provider.refusal(json);
  if (refusal) return { reason: refusal, mayHaveGone: false };
  if (status >= 200 && status < 300) {
    return refusal === null ? null : { reason: "unreadable reply", mayHaveGone: true };
  }
  return { reason: summary, mayHaveGone: status === 504 || (status === 0 && !neverLeft) };
}

export function createSms(config: Config, call = createCaller(), report?: Report): Sms {
  const provider = PROVIDERS[config.SMS_PROVIDER];
  const credentials = Buffer.from(`${config.SMS_API_KEY}:${config.SMS_API_SECRET}`).toString("base64");
  const ask = (path: string, body?: unknown, timeoutMs = config.SMS_TIMEOUT_MS) =>
    call({
      method: body ? "POST" : "GET",
      url: (config.SMS_BASE_URL ?? provider.origin) + path,
      headers: { Authorization: `Basic ${credentials}` },
      body: JSON.stringify(body),
      timeoutMs,
    });

  return {
    async send(phone, text, timeoutMs) {
      const message = provider.request(config.SMS_SENDER, phone, await toAscii(text));
      const failure = readFailure(provider, await ask(provider.sendPath, message, timeoutMs));
      if (failure && !failure.mayHaveGone && !provider.aboutRecipient.test(failure.reason)) {
        await report?.(
          "SMS_REFUSED",
          config.SMS_PROVIDER,
          `The SMS gateway does not take our messages: ${failure.reason}`,
        );
      }
      return failure;
    },
    credit: async () => provider.credit.safeParse((await ask(provider.creditPath)).json).data ?? null,
  };
}
