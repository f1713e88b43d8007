/** What is read before an upgrade, and whether it reads the same afterwards. */
import { isDeepStrictEqual } from "node:util";
import { parse } from "csv-parse/sync";
import { extractText } from "unpdf";
import { assert } from "../support/assert.ts";
import { CORRECTIONS } from "./corrections.ts";

/** `view` turns the reply's body into what is compared, where part of it may rightly differ. */
export function read(user, path, { method = "GET", view = (body) => body } = {}) {
  return { user, method, path, view };
}

/** What is read for every user of every story. */
export const readsOf = (user) =>
  [
    "/wallet/my-wallet",
    "/wallet/balance",
    "/transaction-history",
    "/disbursement",
    "/disbursement/channels",
    "/orders",
    "/payment-methods/my-payment-methods",
  ].map((path) => read(user, path));

async function contentOf({ headers, bytes, text, body }) {
  const type = headers.get("Content-Type");
  if (type.startsWith("text/csv")) return parse(text, { columns: true, bom: true });
  if (type === "application/pdf") return (await extractText(bytes)).text.map((page) => page.split("\n"));
  const { action_time: _, ...rest } = body;
  return rest;
}

/** Gives the status and the body. The rows of a list's later pages are added to those of its first. */
export async function perform({ user, method, path, view }) {
  const reply = await user.request(method, path);
  const body = await contentOf(reply);
  if (reply.status !== 200) return { status: reply.status, body };

  for (let page = 1; page < body.data?.totalPages; page++) {
    const next = await user.request(method, `${path}${path.includes("?") ? "&" : "?"}page=${page}`);
    body.data.content.push(...next.body.data.content ?? []);
  }
  return { status: 200, body: view(body) };
}

export async function record(reads) {
  const recorded = [];
  for (const read of reads) {
    const { status, body } = await perform(read);
    assert.equal(status, 200, `${read.story}: ${read.path} gave ${JSON.stringify(body)}`);
    recorded.push({ ...read, body });
  }
  return recorded;
}

const isObject = (value) => value?.constructor === Object;

/** What `now` has lost or changed. An object may gain fields, but a list keeps its length and its order. */
export function differences(was, now, place = "") {
  if (isObject(was) && isObject(now)) {
    return Object.keys(was).flatMap((key) => differences(was[key], now[key], `${place}.${key}`));
  }
  if (Array.isArray(was) && Array.isArray(now)) {
    return was.length === now.length
      ? was.flatMap((member, index) => differences(member, now[index], `${place}[${index}]`))
      : [`${place} had ${was.length} members, and has ${now.length}`];
  }
  if (was === now) return [];
  return [`${place} was ${JSON.stringify(was)}, and is ${JSON.stringify(now) ?? "gone"}`];
}

/** The recorded reads, with the deliberate corrections made. One that corrects nothing is a mistake. */
export function corrected(recorded, { format }, corrections = CORRECTIONS) {
  const expected = recorded.map((read) => ({ ...read, body: structuredClone(read.body) }));
  for (const { lastWrongIn, path, correct, why } of corrections) {
    if (format > lastWrongIn) continue;
    const reads = expected.filter((read) => path.test(read.path));
    for (const read of reads) {
      const before = structuredClone(read.body);
      correct(read.body, recorded);
      if (!isDeepStrictEqual(read.body, before)) read.correctedBecause = why;
    }
    const didCorrect = reads.some(({ correctedBecause }) => correctedBecause === why);
    assert(format < lastWrongIn || didCorrect, `This corrects nothing: ${why}`);
  }
  return expected;
}

export async function assertUnchanged(expected) {
  assert(expected.length > 0, "There is nothing to read");
  const problems = [];
  for (const read of expected) {
    const { status, body } = await perform(read);
    const found = status === 200 ? differences(read.body, body) : [`gives ${status}: ${body.message}`];
    problems.push(...found.map((problem) => `${read.method} ${read.path} ${problem} (${read.story})`));
  }
  assert(problems.length === 0, [`${problems.length} differences:`, ...problems.slice(0, 40)].join("\n  "));
}
