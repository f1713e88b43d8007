import * as fc from "fast-check";
import { TRANSACTION_TYPES } from "../../functions/_shared/http/transactions.ts";
import { useApp } from "../support/app.ts";
import { assert, ok } from "../support/assert.ts";
import { seedHistory } from "./seed.ts";

const app = useApp();
const HOUR = 3600_000;
const START = Date.parse("2026-03-01T00:00:00+03:00");

const types = fc.constantFrom(...TRANSACTION_TYPES.slice(0, 4), "INSTALLMENT_REFUND");

const histories = fc.array(
  fc.record({
    cents: fc.integer({ min: -9000, max: 9000 }).filter(Boolean),
    // Whole hours, and often none, put many rows on one second and on the edge of a day.
    gap: fc.constantFrom(0, 0, 1, 6, 24),
    type: types,
    description: fc.constantFrom("Rent", "rent 100%", "a_b", "École", "Maji ya kunywa"),
  }),
  { maxLength: 40, size: "max" },
).map((moves) => {
  let [at, balance] = [START, 0];
  return moves.map(({ gap, cents, ...move }) => {
    const kept = balance + cents < 0 ? -cents : cents;
    return { ...move, cents: kept, at: at += gap * HOUR, balance: balance += kept };
  });
});

const queries = fc.record({
  type: types,
  direction: fc.constantFrom("DEBIT", "CREDIT"),
  q: fc.constantFrom("RENT", "%", "_", "éCOLE", "ya ku", "nothing"),
  fromDay: fc.nat(5),
  days: fc.nat(5),
  size: fc.integer({ min: 1, max: 12 }),
}, { requiredKeys: ["size"] });

function expectedRows(moves, { type, direction, q, fromDay, days }) {
  return moves.filter((move) =>
    (!type || move.type === type) &&
    (!direction || move.cents > 0 === (direction === "CREDIT")) &&
    (!q || move.description.toLowerCase().includes(q.toLowerCase())) &&
    move.at >= START + (fromDay ?? 0) * 24 * HOUR &&
    move.at < START + ((fromDay ?? 0) + (days ?? Infinity) + 1) * 24 * HOUR
  ).map(({ cents, balance, description }) => [cents / 100, balance / 100, description]).reverse();
}

async function actualRows(user, { fromDay, days, ...filters }) {
  const date = (day) => `2026-03-${String(day + 1).padStart(2, "0")}`;
  const dates = {
    ...fromDay !== undefined && { startDate: date(fromDay) },
    ...days !== undefined && { endDate: date((fromDay ?? 0) + days) },
  };
  const rows = [];
  for (let page = 0;; page++) {
    const reply = ok(
      await user.get(`/transaction-history?${new URLSearchParams({ ...filters, ...dates, page })}`),
    );
    rows.push(...reply.content);
    if (!reply.last) continue;
    assert.deepEqual([reply.totalElements, new Set(rows.map(({ id }) => id)).size], [
      rows.length,
      rows.length,
    ]);
    return rows.map((row) => [row.displayAmount, row.balanceAfter, row.description]);
  }
}

Deno.test("every combination of filters, paged by any size, agrees with a plain list", async () => {
  await fc.assert(
    fc.asyncProperty(histories, fc.array(queries, { minLength: 12, maxLength: 12 }), async (moves, asked) => {
      const user = await app.user();
      await seedHistory(app, user, moves);
      assert.equal(await user.balance(), (moves.at(-1)?.balance ?? 0) / 100);
      for (const query of [{ size: 7 }, ...asked]) {
        assert.deepEqual(await actualRows(user, query), expectedRows(moves, query));
      }
    }),
    { seed: 3, numRuns: 20, endOnFailure: true },
  );
});
