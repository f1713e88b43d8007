/** Finding out whose account a destination is, and the signed token that carries the answer to `/add`. */
import { JWTExpired } from "jose/errors";
import { SignJWT } from "jose/jwt/sign";
import { jwtVerify } from "jose/jwt/verify";
import { z } from "zod";
import type { Context } from "../../_shared/http/endpoint.ts";
import { requirePhone } from "../../_shared/http/fields.ts";
import { deriveKey, keyedHash } from "../../_shared/keys.ts";
import { invalidField, Refusal } from "../../_shared/refusal.ts";
import { type Holder, lookUpName } from "../../_shared/selcom/payouts.ts";
import { compact, isFromSpreadsheet, SPREADSHEET_ADVICE } from "../../_shared/typed.ts";
import type { Destination } from "./schemas.ts";

type Destination = z.output<typeof Destination>;

interface Account {
  channelType: Destination["channelType"];
  destination: string;
  bank: string | null;
}

/** The arguments by which the procedures name a destination. */
export function normalize({ channelType, destination, bankCode }: Destination) {
  return {
    type: channelType,
    destination: channelType === "BANK" ? requireAccountNumber(destination) : requirePhone(destination),
    bankCode: bankCode || undefined,
  };
}

function requireAccountNumber(typed: string): string {
  if (isFromSpreadsheet(typed)) throw invalidField("destination", SPREADSHEET_ADVICE);
  const account = compact(typed).toUpperCase();
  if (!/^[0-9A-Z]{5,34}$/.test(account)) throw invalidField("destination", "must be a bank account number");
  return account;
}

export async function findHolder({ services }: Context, account: Account): Promise<Holder> {
  const found = await lookUpName(services.selcom, account);
  if ("name" in found) return found;
  throw new Refusal(found.problem === "NOT_FOUND" ? "ACCOUNT_NOT_FOUND" : "ACCOUNT_LOOKUP_FAILED");
}

export function signLookup(
  context: Context,
  account: Account,
  name: string,
  lifeSeconds: number,
): Promise<string> {
  return new SignJWT({ name })
    .setProtectedHeader({ alg: "HS256" })
    .setSubject(subject(context, account))
    .setExpirationTime(Math.ceil(Date.now() / 1000) + lifeSeconds)
    .sign(signingKey(context));
}

/** The name that the user was shown, if the token was made for this user and this account. */
export async function verifyLookup(context: Context, account: Account, token = ""): Promise<string> {
  const options = { algorithms: ["HS256"], subject: subject(context, account) };
  const { payload } = await jwtVerify(token, signingKey(context), options).catch((error) => {
    throw new Refusal(
      error instanceof JWTExpired ? "CONFIRMATION_TOKEN_EXPIRED" : "CONFIRMATION_TOKEN_INVALID",
    );
  });
  return z.string().parse(payload.name);
}

function signingKey({ services }: Context): Uint8Array {
  return deriveKey(services.config.APP_SECRET, "lookup-token");
}

function subject({ services, userId }: Context, { channelType, bank, destination }: Account): string {
  return keyedHash(
    services.config.APP_SECRET,
    "lookup-subject",
    [userId, channelType, bank, destination].join(":"),
  );
}
