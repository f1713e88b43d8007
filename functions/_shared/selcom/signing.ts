import { createHmac } from "node:crypto";

/** Selcom's own SDKs disagree on how to sign anything but strings and integers. */
export type Fields = Record<string, string | number>;

export interface Credentials {
  apiKey: string;
  apiSecret: string;
}

/** Signs every field, in the order given. A payout's signing string holds the PIN: never log it. */
export function signedHeaders(
  credentials: Credentials,
  timestamp: string,
  fields: Fields,
): Record<string, string> {
  const signingString = Object.entries({ timestamp, ...fields }).map((field) => field.join("=")).join("&");
  return {
    "Authorization": `SELCOM ${btoa(credentials.apiKey)}`,
    "Timestamp": timestamp,
    "Digest-Method": "HS256",
    "Digest": createHmac("sha256", credentials.apiSecret).update(signingString).digest("base64"),
    "Signed-Fields": Object.keys(fields).join(","),
  };
}
