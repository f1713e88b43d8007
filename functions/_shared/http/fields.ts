/** The forms that input may take, and the shapes that replies share. */
import { z } from "zod";
import { withTwoDecimals } from "../decimals.ts";
import { NOT_POSITIVE, readAmount } from "../money.ts";
import { normalizePhone } from "../phone.ts";
import { cleanId } from "../references.ts";
import { Refusal } from "../refusal.ts";
import { clean, compact, isFromSpreadsheet } from "../typed.ts";
import { namesOfWallet } from "../wallet-names.ts";

/** These give only a unit. The reference puts the meaning of each field before them. */
export const IN_SHILLINGS = "In TZS";
export const IN_LOCAL_TIME = "In East Africa Time";

/** A field that may be left out or be null, which mean the same. */
export function optional<Schema extends z.ZodType>(schema: Schema) {
  return schema.nullable().transform((value) => value ?? undefined).optional();
}

/** A query parameter that may be left out or be blank, which mean the same. */
export function filter<Schema extends z.ZodType>(schema: Schema) {
  return z.preprocess(
    (value) => typeof value === "string" && !clean(value) ? undefined : value,
    schema.optional(),
  );
}

export function text(maxLength: number, minLength = 1) {
  return z.string("must be text").trim()
    .min(minLength, minLength === 1 ? "must not be blank" : `must have at least ${minLength} characters`)
    .max(maxLength, `must have at most ${maxLength} characters`);
}

/** One of `values`, in any letter case and with any separators, or one of a value's `otherNames`. */
export function choice<const Values extends readonly string[]>(
  values: Values,
  otherNames: (value: string) => string[] = () => [],
) {
  const keyOf = (name: string) => compact(name).toUpperCase();
  return z.preprocess((typed) => {
    if (typeof typed !== "string") return typed;
    // An exact spelling comes first, since M_PESA and M-PESA are both values of one list.
    const spelling = clean(typed).toUpperCase();
    if (values.includes(spelling)) return spelling;
    const key = keyOf(typed);
    return values.find((value) => [value, ...otherNames(value)].some((name) => keyOf(name) === key)) ?? typed;
  }, z.enum(values, `must be one of ${values.join(", ")}`));
}

/** A choice among whose `values` are wallets. Each API has its own spellings, and all take the brand names. */
export function walletChoice<const Values extends readonly string[]>(values: Values) {
  return choice(values, namesOfWallet);
}

/** True or false, also as a query string or a form writes them. */
export const Switch = z.preprocess(
  (typed) =>
    typeof typed === "string"
      ? { true: true, false: false, 1: true, 0: false }[clean(typed).toLowerCase()] ?? typed
      : typed,
  z.boolean("must be true or false"),
);

export const Email = text(254).overwrite(clean).pipe(z.email("must be a well-formed email address"));

export const Id = z.string("must be a UUID").overwrite(cleanId).check(z.guid("must be a UUID")).toLowerCase()
  .meta({
    example: "a1b2c3d4-e5f6-7890-abcd-ef1234567890",
  });

export const IdempotencyKey = z.union(
  [text(200), z.int().transform(String)],
  "must be text of 1 to 200 characters",
)
  .meta({
    description: "Made once for each action, and sent again on every retry",
    example: "b7c1e0a4-1741234567",
  });

/** Lets zero through, for routes whose procedure refuses a small amount with its own message. */
export const AmountOrZero = z.union([z.number(), z.string()], "must be a number").transform(
  (typed, context) => {
    const refuse = (message: string) => (context.addIssue({ code: "custom", message }), z.NEVER);
    const read = readAmount(typed);
    if ("problem" in read) return refuse(read.problem);
    return read.amount.split(".")[0].length > 13 ? refuse("is too large") : read.amount;
  },
).meta({ description: IN_SHILLINGS, example: 50000 });

export const Amount = AmountOrZero.refine((amount) => /[1-9]/.test(amount), NOT_POSITIVE);

/** One shilling or more, with or without cents. */
export const AmountFromOne = Amount.refine((amount) => !amount.startsWith("0"), "must be at least 1 TZS");

/** Selcom moves no cents. */
export const WholeAmount = Amount.refine((amount) => !/\.\d*[1-9]/.test(amount), "must be whole shillings");

/** A phone or account number as typed. A number too long for JSON to hold exactly is refused. */
export const Digits = z.union([z.string().trim(), z.int().positive().transform(String)], "must be text")
  .meta({ example: "255712345678" });

export function requirePhone(typed: string): string {
  const phone = normalizePhone(typed);
  if (phone === null) {
    throw new Refusal(isFromSpreadsheet(typed) ? "PHONE_FROM_SPREADSHEET" : "PHONE_INVALID");
  }
  return phone;
}

/** An East African day. */
export const Day = z.string("must be a date").overwrite(clean)
  .pipe(
    z.iso.date("must be a date, such as 2026-03-31").refine(
      (day) => day >= "1970",
      "must not be before 1970",
    ),
  )
  .meta({ format: "date", example: "2026-03-31" });

export const Note = text(500).meta({
  description: "Kept in the audit log",
  example: "Confirmed with Selcom's helpdesk",
});

/** The body of a decision that needs no more than a note. */
export const Noted = z.object({ note: optional(Note) }, "must be an object");

export const Money = z.number().meta({ description: IN_SHILLINGS, example: 50000 });

/** For a reply only: written as 150000.00, since Dart and Kotlin read 150000 as an integer. */
export const DecimalMoney = Money.transform(withTwoDecimals).meta({ ...Money.meta() });

export const Currency = z.literal("TZS").meta({ description: "Always TZS" });
export const Time = z.string().meta({ description: IN_LOCAL_TIME, example: "2026-03-06T10:30:45" });
export const Receipt = z.string().meta({
  description: "The number of its receipt, once money has moved",
  example: "NXT-TXN-20260306-0001E240",
});
export const Masked = z.string().meta({
  description: "The phone or account number, partly hidden",
  example: "2557****678",
});

export const CSV_TYPE = "text/csv; charset=utf-8";
