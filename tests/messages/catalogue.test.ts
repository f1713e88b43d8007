import { readdirSync, readFileSync } from "node:fs";
import { anyRouteRefusals, signedInRefusals } from "../../functions/_shared/http/refusals.ts";
import { TRANSACTION_TYPES } from "../../functions/_shared/http/transactions.ts";
import { acceptedLanguage, CATALOGUES, PLACEHOLDER, say } from "../../functions/_shared/messages/words.ts";
import { loadEveryFeature } from "../../functions/api/features.ts";
import { assert } from "../support/assert.ts";
import { ROOT } from "../support/process.ts";

const { en, sw } = CATALOGUES;

/** Each message's name, with the placeholders of each of its forms. */
const outline = (catalogue) =>
  Object.entries(catalogue).flatMap(([section, messages]) =>
    Object.entries(messages).map(([name, message]) => [
      `${section}.${name}`,
      [message].flat().map((text) => text.trim() && (text.match(PLACEHOLDER) ?? []).sort()),
    ])
  );

Deno.test("every message is in both languages, with the same placeholders", () => {
  assert.deepEqual(outline(sw), outline(en));
  for (const orderShipped of ["Oda yako iko njiani: {bidhaa:name}.", "", ["{item:name}", "{item:name}"]]) {
    assert.notDeepEqual(outline({ ...sw, sms: { ...sw.sms, orderShipped } }), outline(en));
  }
});

Deno.test("every refusal that a customer can meet, and every kind of row in their history, has its words", async () => {
  const endpoints = Object.values(await loadEveryFeature()).flat()
    .filter(({ access, path }) => access !== "staff" && path !== "/api/auth/send-sms");
  const codes = [anyRouteRefusals, signedInRefusals, ...endpoints.map(({ refusals }) => refusals ?? {})]
    .flatMap(Object.entries).filter(([, [status]]) => status < 500).map(([code]) => code);
  assert.deepEqual(codes.filter((code) => !(code in en.refusals)), []);
  assert.deepEqual(Object.keys(en.titles), [...TRANSACTION_TYPES]);
});

Deno.test("every notice that the database names is in the catalogue", () => {
  const source = readdirSync(`${ROOT}sql`, { recursive: true }).filter((file) => file.endsWith(".sql"))
    .map((file) => readFileSync(`${ROOT}sql/${file}`, "utf8")).join("\n");
  const named = [...source.matchAll(/notices\.tell\([^,;]+,\s*'(\w+)',/g)].map(([, name]) => name);
  assert(named.length >= 3);
  assert.deepEqual(named.filter((name) => !(name in en.sms)), []);
});

Deno.test("every text fits one GSM segment, with the largest payment and a long name", () => {
  const longest = { money: 5_000_000, name: "N".repeat(200), time: "2026-12-20T10:30:00" };
  const plain = { code: "123456", to: "255712****78", reference: "NXT-TXN-20261220-0001E240" };
  for (const text of [en, sw].flatMap(({ sms }) => Object.values(sms).flat())) {
    const values = [...text.matchAll(PLACEHOLDER)].map((
      [, name, style],
    ) => [name, longest[style] ?? plain[name] ?? 1000]);
    assert.match(say(text, Object.fromEntries(values)), /^[A-Za-z\d .,:'*()?!%&/+-]{1,160}$/);
  }
});

Deno.test("the language is whichever of the two is ranked highest", () => {
  const chosen = [
    "sw",
    "SW-tz",
    "fr, sw;q=0.8, en;q=0.7",
    "en;q=0.1,sw",
    "en, sw",
    "sw;q=0",
    "swedish",
    "*",
    ";;q=",
  ]
    .map((header) => acceptedLanguage(new Headers({ "Accept-Language": header })));
  assert.deepEqual(chosen, ["sw", "sw", "sw", "sw", "en", "en", "en", "en", "en"]);
});
