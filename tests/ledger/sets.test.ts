import * as fc from "fast-check";
import { useApp } from "../support/app.ts";
import { assert, atOnce } from "../support/assert.ts";
import { draft } from "../support/ledger.ts";

const app = useApp();

async function accounts(count, balance = 0) {
  const rows = await app
    .sql`insert into ledger.accounts (owner_id) select gen_random_uuid() from generate_series(1, ${count}) returning id`;
  const ids = rows.map(({ id }) => Number(id));
  if (balance) await postAll(ids.map((id) => draft([[-7, -balance], [id, balance]])));
  return ids;
}

const postAll = (drafts) => app.sql.unsafe(`select ledger.post_all(array[${drafts}]::ledger.draft[])`);
const postEach = (drafts) =>
  app.sql.unsafe(`select ledger.post_one(d) from unnest(array[${drafts}]::ledger.draft[]) d`);

const stateOf = (ids) =>
  Promise.all(ids.map((id) =>
    app.sql`
      select sequence, amount, balance_after, balance, entry_count, created_at <= last_entry_at as is_dated,
        created_at > lag(created_at) over w and posting_id > lag(posting_id) over w as is_in_order
      from ledger.entries join ledger.accounts a on a.id = account_id where account_id = ${id}
      window w as (order by sequence) order by sequence`.values().then((rows) => [...rows])
  ));

Deno.test("a set of postings does just what they would do one after another, or nothing", async () => {
  const move = fc.record({
    from: fc.nat(3),
    step: fc.integer({ min: 1, max: 3 }),
    cents: fc.integer({ min: 1, max: 9000 }),
  });
  const outcomes = new Set();
  await fc.assert(
    fc.asyncProperty(fc.array(move, { maxLength: 12 }), async (moves) => {
      const [inASet, oneByOne] = await Promise.all([postAll, postEach].map(async (post) => {
        const ids = await accounts(3, 100);
        const at = (place) => [...ids, -7][place % 4];
        const drafts = moves.map(({ from, step, cents }) =>
          draft([[at(from), -cents / 100], [at(from + step), cents / 100], [-1, 0]])
        );
        return [await post(drafts).then(() => "posted", ({ code }) => code), await stateOf(ids)];
      }));
      assert.deepEqual(inASet, oneByOne);
      outcomes.add(inASet[0]);
    }),
    { seed: 3, numRuns: 80 },
  );
  assert.deepEqual([...outcomes].sort(), ["23514", "posted"]);
});

Deno.test("each posting of a set must balance, have legs and be new, and no wallet may dip below zero on the way", async () => {
  const [[id], subject] = [await accounts(1, 10), crypto.randomUUID()];
  const [good, before] = [[[-7, -1], [id, 1]], await stateOf([id])];
  for (
    const [drafts, cause] of [
      [[draft([[-7, -1], [id, 2]]), draft([[-7, -2], [id, 1]])], /sum to zero/],
      [[draft(good), draft([])], /needs legs/],
      [[draft(good), draft([[-7, -1], [id + 1e6, 1]])], /sum to zero/],
      [[draft(good, subject), draft(good, subject)], /duplicate key/],
      [[draft([[id, -11], [-7, 11]]), draft([[-7, -11], [id, 11]])], /check constraint/],
    ]
  ) await assert.rejects(postAll(drafts), cause);
  assert.deepEqual(await stateOf([id]), before);
});

Deno.test("sets that take the same wallets in opposite orders do not deadlock", async () => {
  const ids = await accounts(20, 100);
  await atOnce(
    12,
    (run) => postAll((run % 2 ? ids : ids.toReversed()).map((id) => draft([[id, -1], [-7, 1]]))),
  );
  assert.deepEqual([...new Set((await stateOf(ids)).map((rows) => rows.at(-1)[2]))], ["88.00"]);
});
