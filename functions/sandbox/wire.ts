/** Selcom's side of the wire. It shares no code with our client, so that a mistake there shows up here. */
import type { Context, MiddlewareHandler } from "hono";
import type { Sql } from "postgres";
import { z } from "zod";
import type { Config } from "../_shared/config.ts";

export interface Simulator {
  Variables: { sql: Sql; config: Config; fields: Record<string, string> };
}

export function reply(
  resultcode: string,
  result: string,
  message: string,
  data: unknown[] = [],
  status = 200,
): Response {
  const reference = String(Math.floor(Math.random() * 1e10)).padStart(10, "0");
  return Response.json({ reference, resultcode, result, message, data }, { status });
}

export function succeed(message: string, data?: unknown[]): Response {
  return reply("000", "SUCCESS", message, data);
}

export function fail(resultcode: string, message: string): Response {
  return reply(resultcode, "FAIL", message);
}

export function turnAway(status: number, message: string): Response {
  return reply(String(status), "FAIL", message, [], status);
}

/** Holds a reply until our client has given up on it. */
export async function outlastTheCaller(c: Context<Simulator>): Promise<void> {
  await new Promise((resolve) => setTimeout(resolve, c.var.config.SELCOM_TIMEOUT_MS + 100));
}

const Fields = z.record(z.string(), z.union([z.string(), z.int().transform(String)]));
const MAX_CLOCK_DRIFT_MS = 5 * 60_000;

/** Admits a call that has these fields, and whose every field is signed with our secret. */
export function signed(...required: string[]): MiddlewareHandler<Simulator> {
  return async (c, next) => {
    const fields =
      Fields.safeParse(c.req.method === "GET" ? c.req.query() : await c.req.json().catch(() => null)).data;
    if (!fields) return turnAway(412, "Parameters must be strings or integers");
    if (!await isAuthentic(c, fields)) return turnAway(401, "Authentication failed");

    const missing = required.find((name) => !fields[name]);
    if (missing) return turnAway(412, `Parameter ${missing} is invalid or missing`);
    if (fields.amount && !/^[1-9]\d{0,14}$/.test(fields.amount)) {
      return turnAway(412, "Parameter amount is invalid or missing");
    }
    const { SELCOM_VENDOR, SELCOM_PIN } = c.var.config;
    if ((fields.vendor ?? SELCOM_VENDOR) !== SELCOM_VENDOR || (fields.pin ?? SELCOM_PIN) !== SELCOM_PIN) {
      return turnAway(403, "Invalid vendor or PIN");
    }
    c.set("fields", fields);
    await next();
  };
}

async function isAuthentic(
  { req, var: { config } }: Context<Simulator>,
  fields: Record<string, string>,
): Promise<boolean> {
  const timestamp = req.header("Timestamp") ?? "";
  const names = (req.header("Signed-Fields") ?? "").split(",");
  let text = `timestamp=${timestamp}`;
  for (const name of names) text += `&${name}=${fields[name]}`;

  const utf8 = new TextEncoder();
  const hmac = { name: "HMAC", hash: "SHA-256" };
  const key = await crypto.subtle.importKey("raw", utf8.encode(config.SELCOM_API_SECRET), hmac, false, [
    "sign",
  ]);
  const digest = new Uint8Array(await crypto.subtle.sign(hmac, key, utf8.encode(text)));

  return req.header("Authorization") === `SELCOM ${btoa(config.SELCOM_API_KEY)}` &&
    req.header("Digest-Method") === "HS256" &&
    req.header("Digest") === btoa(String.fromCharCode(...digest)) &&
    Math.abs(Date.parse(timestamp) - Date.now()) < MAX_CLOCK_DRIFT_MS &&
    Object.keys(fields).every((name) => names.includes(name));
}
