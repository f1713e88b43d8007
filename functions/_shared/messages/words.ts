/**
 * Puts a message from the catalogue into words. `{name}` in a message stands for a value, and `{name:money}`,
 * `{name:time}` and `{name:name}` also say how to write it. Of a list of messages, the first whose values are all
 * there is used.
 */
import { formatShillings } from "../money.ts";
import { en } from "./en.ts";
import { sw } from "./sw.ts";

export const CATALOGUES = { en, sw };

export type Language = keyof typeof CATALOGUES;
export type Message = string | string[];
export type Values = Record<string, unknown>;

export const PLACEHOLDER = /\{(\w+)(?::(\w+))?\}/g;

/** People choose their own names, and those of what they sell. This much of one leaves an SMS in one segment. */
const LONGEST_NAME = 40;

const STYLES: Record<string, (value: unknown) => string> = {
  money: (value) => formatShillings(Number(value)),
  time: (value) => String(value).slice(0, 16).replace("T", " "),
  name: (value) => [...String(value)].slice(0, LONGEST_NAME).join("").trim(),
};

export function say(message: Message, values: Values = {}): string {
  const choices = [message].flat();
  const isComplete = (text: string) =>
    [...text.matchAll(PLACEHOLDER)].every(([, name]) => (values[name] ?? null) !== null);
  return (choices.find(isComplete) ?? choices[choices.length - 1])
    .replace(
      PLACEHOLDER,
      (_, name: string, style?: string) => (STYLES[style ?? ""] ?? String)(values[name] ?? ""),
    );
}

/** From a user's `locale`, such as sw or sw-TZ. */
function languageOf(locale: unknown): Language {
  return typeof locale === "string" && /^\s*swa?(?![a-z])/i.test(locale) ? "sw" : "en";
}

/** Whichever of ours an `Accept-Language` header ranks highest. */
export function acceptedLanguage(headers: Headers): Language {
  const header = headers.get("accept-language");
  if (!header) return "en";
  const ranked = header.split(",")
    .map((choice) => ({ choice, weight: Number(/;\s*q=([\d.]+)/i.exec(choice)?.[1] ?? 1) }))
    .filter(({ choice, weight }) => weight > 0 && /^\s*(?:swa?|en)(?![a-z])/i.test(choice))
    .sort((a, b) => b.weight - a.weight);
  return languageOf(ranked[0]?.choice);
}

export function wordSms(name: string, locale: unknown, values: Values): string {
  const texts: Record<string, Message | undefined> = CATALOGUES[languageOf(locale)].sms;
  if (!texts[name]) throw new Error(`The catalogue has no text named ${name}`);
  return say(texts[name], values);
}

/** A fault of ours reads the same whatever it is. So does a refusal that only staff can meet. */
export function wordRefusal(code: string, status: number, language: Language, values: Values): string {
  const { refusals } = CATALOGUES[language];
  const byCode: Record<string, Message | undefined> = refusals;
  return say(byCode[code] ?? (status >= 500 ? refusals.UNAVAILABLE : refusals.OTHER), values);
}
