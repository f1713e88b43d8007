/** The forms that input may take, and the shapes that replies share. */
import { z } from "zod";
import { parseAmount } from "../money.ts";
import { normalizePhone } from "../phone.ts";
import { Refusal } from "../refusal.ts";

/** A field that may be left out or be null, which mean the same. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema.nullable().transform((value) => value ?? undefined).optional();
}

/** A query parameter that may be left out or be blank, which mean the same. */
export function filter<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess((value) => value === "" ? undefined : value, schema.optional());
}

export function text(maxLength: number, minLength = 1) {
  return z.string("must be text").trim()
    .min(minLength, minLength === 1 ? "must not be blank" : `must have at least ${minLength} characters`)
    .max(maxLength, `must have at most ${maxLength} characters`);
}

/** One of `values`, in any letter case. `aliases` maps other spellings to them. */
export function choice<const Values extends readonly string[]>(
  values: Values,
  aliases: Record<string, Values[number]> = {},
) {
  return z.preprocess((value) => {
    if (typeof value !== "string") return value;
    const spelling = value.trim().toUpperCase();
    return Object.hasOwn(aliases, spelling) ? aliases[spelling] : spelling;
  }, z.enum(values, `must be one of ${values.join(", ")}`));
}

/** The wallet that was Tigo Pesa and is now Mixx. Each API has its own spelling for it. */
export function tigoAs<const Spelling extends string>(spelling: Spelling): Record<string, Spelling> {
  return { TIGO: spelling, TIGOPESA: spelling, TIGO_PESA: spelling, MIXX: spelling };
}

export const Id = z.guid("must be a UUID").toLowerCase().meta({
  example: "a1b2c3d4-e5f6-7890-abcd-ef1234567890",
});

export const IdempotencyKey = z.union(
  [text(200), z.int().transform(String)],
  "must be text of 1 to 200 characters",
)
  .meta({
    description: "Made once for each action, and sent again on every retry.",
    example: "b7c1e0a4-1741234567",
  });

export const Amount = z.union([z.number(), z.string()], "must be a number").transform((typed, context) => {
  const refuse = (message: string) => (context.addIssue({ code: "custom", message }), z.NEVER);
  const amount = parseAmount(typed);
  if (amount === null || !/[1-9]/.test(amount)) return refuse("must be a positive amount, such as 50000");
  const [whole, cents = ""] = amount.split(".");
  if (cents.length > 2) return refuse("must have at most two decimals");
  return whole.length > 13 ? refuse("is too large") : amount;
}).meta({ description: 'TZS, as a number or as text such as "50,000".', example: 50000 });

/** Selcom moves no cents. */
export const WholeAmount = Amount.refine((amount) => !/\.\d*[1-9]/.test(amount), "must be whole shillings");

/** A phone or account number as typed. A number too long for JSON to hold exactly is refused. */
export const Digits = z.union([z.string().trim(), z.int().positive().transform(String)], "must be text")
  .meta({ example: "255712345678" });

export function requirePhone(typed: string): string {
  const phone = normalizePhone(typed);
  if (phone === null) throw new Refusal("PHONE_INVALID");
  return phone;
}

export const Note = text(500).meta({
  description: "Kept in the audit log",
  example: "Confirmed with Selcom's helpdesk",
});

export const Money = z.number().meta({ example: 50000 });
export const Currency = z.literal("TZS");
export const Time = z.string().meta({ description: "East Africa Time", example: "2026-03-06T10:30:45" });
export const Receipt = z.string().meta({ example: "NXT-TXN-20260306-0001E240" });
export const Masked = z.string().meta({ example: "2557****678" });
