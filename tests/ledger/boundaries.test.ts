/** The ledger at its edges: the smallest amounts, the first account, and each side of a checkpoint. */
import { useApp } from "../support/app.ts";
import { assert, atOnce } from "../support/assert.ts";
import { draft, newAccount } from "../support/ledger.ts";

const app = useApp();

const post = (legs) => app.sql.unsafe(`select ledger.post_one(${draft(legs)})`);
const postAll = (...sets) =>
  app.sql.unsafe(`select ledger.post_all(array[${sets.map((legs) => draft(legs))}]::ledger.draft[])`);
const balanceOf = async (id) =>
  Number((await app.sql`select balance from ledger.accounts where id = ${id}`)[0].balance);

Deno.test("a leg of one shilling is posted and a leg of nothing is left out, singly or in a set", async () => {
  // This test runs first, so `first` has the lowest id that a wallet can have.
  const [first, second] = [await newAccount(app), await newAccount(app)];
  const legs = [[-7, -2], [first, 1], [-6, 1], [second, 0], [-1, 0]];
  await post(legs);
  await postAll(legs);
  await postAll(legs, legs);
  await postAll();
  const [{ count }] = await app
    .sql`select count(*)::int from ledger.entries where account_id in (${second}, -1)`;
  assert.deepEqual([await balanceOf(first), (await app.systemBalances()).PLATFORM_REVENUE, count], [4, 4, 0]);
});

Deno.test("a posting that is out by one shilling either way is refused, even if its set balances", async () => {
  const id = await newAccount(app);
  const [over, under] = [[[-7, -1], [id, 2]], [[-7, -2], [id, 1]]];
  for (const legs of [over, under]) await assert.rejects(post(legs), /sum to zero/);
  await assert.rejects(postAll(over, under), /sum to zero/);
  await assert.rejects(postAll(over, over, [[-7, -3], [id, 1]]), /sum to zero/);
});

Deno.test("an entry has both a number and a running balance, or neither", async () => {
  const id = await newAccount(app);
  await post([[-7, -1], [id, 1]]);
  await assert.rejects(
    app.sql`
      insert into ledger.entries (posting_id, account_id, created_at, type, amount, balance_after)
      select max(id), -7, now(), 'SALE', amount, 1 from ledger.postings, unnest(array[1, -1]) amount group by amount`,
    /running balance/,
  );
});

Deno.test("a checkpoint changes no balance and itself balances, however often it moves", async () => {
  const id = await newAccount(app);
  for (const legs of [[[-7, -5], [id, 5]], [[-7, -3], [-6, 3]], [[id, -2], [-6, 2]], null]) {
    if (legs) await post(legs);
    const before = await app.systemBalances();
    await app.runJob("checkpoint-ledger");
    const [checkpoint] = await app.sql`
      select posting_id = (select max(id) from ledger.postings) as "isLatest",
        wallets_balance = (select sum(balance) from ledger.accounts) as "holdsWallets" from ledger.checkpoint`;
    assert.deepEqual([await app.systemBalances(), checkpoint], [before, {
      isLatest: true,
      holdsWallets: true,
    }]);
  }
});

Deno.test("a checkpoint does not wait for someone who is only reading, or writing elsewhere", async () => {
  await post([[-7, -1], [-6, 1]]);
  await app.sql.begin(async (open) => {
    await open`lock table ledger.postings in access share mode`;
    await open`lock table orders.orders in row exclusive mode`;
    await app.runJob("checkpoint-ledger");
  });
  const [{ behind }] = await app
    .sql`select (select max(id) from ledger.postings) - posting_id as behind from ledger.checkpoint`;
  assert.equal(Number(behind), 0);
});

Deno.test("wallets that pay each other with a fee at once never deadlock", async () => {
  const ids = [await newAccount(app), await newAccount(app)];
  for (const id of ids) await post([[-7, -1000], [id, 1000]]);
  await atOnce(100, (turn) => post([[-6, 1], [ids[turn % 2], -2], [ids[1 - turn % 2], 1]]));
  assert.deepEqual(await Promise.all(ids.map(balanceOf)), [950, 950]);
});

Deno.test("if the clock goes back, a wallet's entries are still a microsecond apart and in order", async () => {
  const id = await newAccount(app);
  const legs = [[-7, -1], [id, 1]];
  await app.sql`update ledger.accounts set last_entry_at = '2100-01-01' where id = ${id}`;
  await post(legs);
  await postAll(legs, legs, legs);
  await post(legs);
  const entries = await app.sql`
    select extract(microsecond from created_at - '2100-01-01')::int from ledger.entries
    where account_id = ${id} order by sequence`.values();
  assert.deepEqual(entries.flat(), [1, 2, 3, 4, 5]);
});

Deno.test("a checkpoint from before wallets were summed takes their total from the other accounts", async () => {
  const id = await newAccount(app);
  await post([[-7, -5], [id, 5]]);
  await app.runJob("checkpoint-ledger");
  await app.sql`update ledger.checkpoint set wallets_balance = null`;
  await post([[-7, -2], [id, 2]]);
  await app.runJob("checkpoint-ledger");
  const [{ isRight }] = await app.sql`
    select wallets_balance = (select sum(balance) from ledger.accounts) as "isRight" from ledger.checkpoint`;
  assert(isRight);
});

Deno.test("entries that are inserted together each need their own posting", async () => {
  await post([[-7, -1], [-6, 1]]);
  const insert = app.sql`
    insert into ledger.entries (posting_id, account_id, created_at, type, amount)
    select posting_id, account_id, now(), 'SALE', amount
    from (select max(id) as last from ledger.postings) p, unnest(array[last, last + 1000]) posting_id,
      (values (-8, -1), (-9, 1)) legs (account_id, amount)`;
  await assert.rejects(insert, /legs a posting/);
});
