/** Card numbers, PINs and account numbers end here. The database is given only what this makes of them. */
import type { z } from "zod";
import type { Arguments } from "../../_shared/database.ts";
import { encrypt } from "../../_shared/encryption.ts";
import type { Context } from "../../_shared/http/endpoint.ts";
import { keyedHash } from "../../_shared/keys.ts";
import { compact, FULL_WIDTH_OFFSET, SEPARATOR } from "../../_shared/typed.ts";
import type { Changes } from "./requests.ts";

/** Anything shorter would match innocent text. */
const SHORTEST_SECRET = 8;

/** The arguments of a procedure that saves a method. */
export async function seal(
  { services, userId }: Context,
  request: z.output<typeof Changes>,
): Promise<Arguments> {
  const { paymentMethodType: type, methodDetails, ...rest } = request;
  const { cardNumber, accountNumber, pin, ...details } = methodDetails ?? {};
  const key = services.config.STORAGE_SECRET;

  // The user's id goes in, so that equal fingerprints cannot link two people.
  const fingerprint = (secret: string) => keyedHash(key, "fingerprint", `${userId}:${secret.toUpperCase()}`);
  const lastFour = (secret: string) => secret.length > 4 ? secret.slice(-4) : "";

  const secrets = [cardNumber, accountNumber, pin].flatMap((secret) =>
    secret && secret.length >= SHORTEST_SECRET ? [secret] : []
  );
  return {
    type,
    ...redact(rest, secrets),
    details: {
      ...redact(details, secrets),
      cardNumber: cardNumber && { fingerprint: fingerprint(cardNumber), lastFour: lastFour(cardNumber) },
      pin: pin && { fingerprint: fingerprint(pin) },
      accountNumber: accountNumber &&
        {
          fingerprint: fingerprint(accountNumber),
          lastFour: lastFour(accountNumber),
          encrypted: await encrypt(services.config, "account-number", accountNumber),
        },
    },
  };
}

/** Matches a secret in any form that it could have been typed in. */
function patternOf(secret: string): RegExp {
  const escape = (point: number) => `\\u{${point.toString(16)}}`;
  const letters = [...secret].map((letter) => {
    const point = letter.codePointAt(0) ?? 0;
    return `[${escape(point)}${/[\dA-Za-z]/.test(letter) ? escape(point + FULL_WIDTH_OFFSET) : ""}]`;
  });
  // A PIN may hold separators itself. A gap that could match them too would backtrack without end.
  return new RegExp(letters.join(compact(secret) === secret ? `${SEPARATOR}*` : "[\\s-]?"), "gu");
}

/** An app may repeat a secret elsewhere in its request, such as in a note. */
function redact(fields: object, secrets: string[]): Arguments {
  const patterns = secrets.map(patternOf);
  return JSON.parse(JSON.stringify(fields), (_, value) => {
    if (typeof value !== "string" && typeof value !== "number") return value;
    const redacted = patterns.reduce((text, pattern) => text.replace(pattern, "****"), String(value));
    return redacted === String(value) ? value : redacted;
  });
}
