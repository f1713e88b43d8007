import * as fc from "fast-check";
import { useApp } from "../support/app.ts";
import { assert, atOnce } from "../support/assert.ts";
import { newAccount } from "../support/ledger.ts";

const app = useApp();

async function account(balance = 0) {
  const id = await newAccount(app);
  if (balance) await transfer(-7, id, balance);
  return id;
}

function transfer(from, to, amount, { sql = app.sql, subject = crypto.randomUUID() } = {}) {
  return sql`select ledger.post('test', ${subject}, 'A test', array[
    ledger.debit(${from}, ${amount}, 'PURCHASE'), ledger.credit(${to}, ${amount}, 'SALE')])`;
}

Deno.test("the database refuses a posting that does not balance, or moves nothing", async () => {
  const id = await account();
  const post = (legs) =>
    app.sql.unsafe(`select ledger.post('test', gen_random_uuid(), '', array[${legs}]::ledger.leg[])`);
  await assert.rejects(
    post(`ledger.debit(-7, 10, 'SALE'), ledger.credit(${id}, 10.01, 'SALE')`),
    /sum to zero/,
  );
  await assert.rejects(post(`ledger.credit(${id}, 10, 'SALE')`), /sum to zero/);
  await assert.rejects(
    post(`ledger.debit(-7, 0, 'SALE'), ledger.credit(${id}, 0, 'SALE')`),
    /needs legs/,
  );
  await assert.rejects(post(""), /needs legs/);
});

Deno.test("an entry inserted without ledger.post must balance too", async () => {
  await account(5);
  await assert.rejects(
    app.sql`insert into ledger.entries (posting_id, account_id, created_at, type, amount)
      select max(id), -7, now(), 'SALE', 1 from ledger.postings`,
    /sum to zero/,
  );
});

Deno.test("entries inserted directly need a posting, and a running balance exactly when they are a wallet's", async () => {
  const id = await account(5);
  const insert = (posting, account, sequence) =>
    app
      .sql`insert into ledger.entries (posting_id, account_id, created_at, sequence, type, amount, balance_after)
      values (${posting}, -7, now(), null, 'SALE', -1, null), (${posting}, ${account}, now(), ${sequence}, 'SALE', 1, ${sequence})`;
  const [{ last }] = await app.sql`select max(id) as last from ledger.postings`;
  await assert.rejects(insert(0, -6, null), /legs a posting/);
  await assert.rejects(insert(last, id, null), /running balance/);
  await assert.rejects(insert(last, -6, 1), /running balance/);
});

Deno.test("a leg cannot be negative, NaN, infinite, null or finer than a cent", async () => {
  const id = await account(100);
  for (const amount of ["-1", "NaN", "Infinity", null, "0.001"]) {
    await assert.rejects(transfer(-7, id, amount), /is not an amount of money/);
  }
});

Deno.test("a wallet cannot go below zero, and an unknown account takes nothing", async () => {
  const id = await account(100);
  await assert.rejects(transfer(id, -7, "100.01"), /money_is_never_negative/);
  await assert.rejects(transfer(-7, 987654321, 1), /sum to zero/);
  await assert.rejects(transfer(-99, id, 1), /account_exists/);
});

Deno.test("one cause posts once", async () => {
  const [id, subject] = [await account(), crypto.randomUUID()];
  const results = await Promise.allSettled(Array.from({ length: 8 }, () => transfer(-7, id, 1, { subject })));
  assert.equal(results.filter(({ status }) => status === "fulfilled").length, 1);
});

Deno.test("not even the owner can update, delete or truncate the record", async () => {
  await account(1);
  for (
    const statement of [
      "update ledger.entries set amount = amount * 2",
      "delete from ledger.entries",
      "truncate ledger.entries",
      "update ledger.postings set description = ''",
      "delete from ledger.postings",
      "truncate ledger.postings cascade",
      "delete from ledger.accounts",
      "delete from audit.log",
      "delete from settings.sandbox",
    ]
  ) await assert.rejects(app.sql.unsafe(statement), /permanent record/, statement);
});

Deno.test("posting neither locks nor waits for a system account", async () => {
  const [first, second] = [await account(), await account()];
  await app.sql.begin(async (open) => {
    await open`lock table ledger.system_accounts, ledger.checkpoint in access exclusive mode`;
    await transfer(-7, first, 1, { sql: open });
    await app.sql.begin(async (other) => {
      await other`set local lock_timeout = '5s'`;
      assert.equal((await transfer(-7, second, 1, { sql: other })).length, 1);
    });
  });
});

Deno.test("wallets that pay each other at once never deadlock", async () => {
  const ids = [await account(1000), await account(1000)];
  await atOnce(100, (turn) => transfer(ids[turn % 2], ids[1 - turn % 2], 1));
  assert.deepEqual(
    (await app.sql`select balance from ledger.accounts where id = any (${ids})`.values()).flat(),
    ["1000.00", "1000.00"],
  );
});

Deno.test("a checkpoint does not skip a posting that commits late", async () => {
  const [slow, fast] = [await account(), await account()];
  const before = (await app.systemBalances()).MANUAL_ADJUSTMENTS;
  await app.sql.begin(async (open) => {
    await transfer(-7, slow, 100, { sql: open });
    await transfer(-7, fast, 10);
    await app.runJob("checkpoint-ledger");
  });
  assert.equal((await app.systemBalances()).MANUAL_ADJUSTMENTS, before - 110);

  await app.runJob("checkpoint-ledger");
  const [{ checkpoint_balance }] = await app
    .sql`select checkpoint_balance from ledger.system_accounts where id = -7`;
  assert.equal(Number(checkpoint_balance), before - 110);
});

Deno.test("a wallet's entries count up from one, each with the balance after it", async () => {
  const moves = fc.array(fc.integer({ min: -50_000, max: 50_000 }).filter(Boolean), { maxLength: 15 });
  await fc.assert(
    fc.asyncProperty(moves, async (cents) => {
      const id = await account();
      const expected = [];
      let balance = 0;
      for (const move of cents) {
        const amount = (Math.abs(move) / 100).toFixed(2);
        const posting = move > 0 ? transfer(-7, id, amount) : transfer(id, -7, amount);
        if (balance + move < 0) await assert.rejects(posting);
        else expected.push([expected.length + 1, balance += move]), await posting;
      }
      const entries = await app.sql`
        select sequence, (balance_after * 100)::int from ledger.entries where account_id = ${id} order by created_at`
        .values();
      assert.deepEqual([...entries], expected);
    }),
    { seed: 1, numRuns: 25 },
  );
});
