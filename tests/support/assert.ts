import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";

export { assert, sleep };

/** Gives the reply's data. */
export function ok(reply, message) {
  assert.equal(reply.status, 200, reply.text);
  if (message) assert.equal(reply.body.message, message);
  return reply.body.data;
}

export function refused(reply, status, message) {
  assert.equal(reply.status, status, reply.text);
  if (message instanceof RegExp) assert.match(reply.body.message, message);
  else assert.equal(reply.body.message, message);
}

export function refusedAs(reply, status, code) {
  assert.deepEqual([reply.status, reply.body.code], [status, code], reply.text);
}

/** A 422 that names exactly this field. */
export function invalid(reply, field, problem = /./) {
  refused(reply, 422, "Validation failed");
  assert.deepEqual(Object.keys(reply.body.data), [field], reply.text);
  assert.match(reply.body.data[field], problem);
}

/** Compares only the fields that `expected` has. */
export function has(actual, expected) {
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((key) => [key, actual[key]])), expected);
}

export function atOnce(count, act) {
  return Promise.all(Array.from({ length: count }, (_, index) => act(index)));
}

/** How many replies had each refusal code, and how many were `OK`. */
export function tally(replies) {
  const groups = Object.groupBy(
    replies,
    (reply) => reply.status === 200 ? "OK" : reply.body.code ?? reply.status,
  );
  return Object.fromEntries(Object.entries(groups).map(([code, group]) => [code, group.length]));
}

/** Waits for something that happens in the background. The limit only keeps a failure from hanging. */
export async function eventually(check, limitMs = 30_000) {
  for (const deadline = Date.now() + limitMs; Date.now() < deadline; await sleep(25)) {
    const result = await check();
    if (result) return result;
  }
  assert.fail(`Never happened: ${check}`);
}
