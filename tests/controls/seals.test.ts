import { useApp } from "../support/app.ts";
import { assert, eventually, ok } from "../support/assert.ts";
import { run } from "../support/process.ts";

const app = useApp();

const verify = (...args) =>
  run([Deno.execPath(), "task", "--quiet", "verify", ...args], {
    env: { DATABASE_URL: app.stack.cluster.url() },
  });

/** Whether a new check of the seals finds that the ledger was altered. */
async function isFound() {
  await app.sql`update books.findings set closed_at = now() where closed_at is null`;
  await app.runJob("check-seals");
  return (await app.sql`select from books.findings where kind = 'LEDGER_ALTERED' and closed_at is null`)
    .length > 0;
}

/** Each changes the first posting in a way that keeps it balanced, or adds or removes a row. */
const CHANGES = {
  "an amount":
    "update ledger.entries set amount = amount * 2, balance_after = balance_after * 2 where posting_id = 1",
  "a date":
    "update ledger.entries set created_at = created_at - interval '1 microsecond' where posting_id = 1",
  "a description": "update ledger.postings set description = 'Gift' where id = 1",
  "a missing posting":
    "delete from ledger.postings where id = 1; delete from ledger.entries where posting_id = 1",
  "added entries": `insert into ledger.entries (posting_id, account_id, created_at, type, amount)
    values (0, -6, now(), 'SALE', 5), (0, -7, now(), 'SALE', -5)`,
};

/** Runs `check` while the ledger is changed, and then puts the ledger and its seals back. */
function whileChanged(change, check) {
  const tables = ["ledger.postings", "ledger.entries", "seals.seals"];
  return app.tamper(async (sql) => {
    await sql.unsafe(
      tables.map((table, n) => `create temp table kept${n} as table ${table};`).join("") + change,
    );
    await check().finally(() =>
      sql.unsafe(
        tables.map((table, n) =>
          `delete from ${table}; insert into ${table} overriding system value table kept${n};`
        ).join(""),
      )
    );
  });
}

Deno.test("a change to a sealed posting is found, even by a superuser with the triggers off", async (t) => {
  const [user, staff] = [await app.funded(), await app.admin("STAFF_ADMIN")];
  assert.equal(ok(await staff.get("/admin/books")).seal, null);
  await app.runJob("seal-ledger");
  ok(
    await user.post("/wallet/topup", { amount: 1.5, description: 'A "gift"\n\\ | é 🎁 \u0001\u007f\u2028' }),
  );
  await app.runJob("seal-ledger");
  const { seal } = ok(await staff.get("/admin/books"));
  assert.match(seal, /^2:[\da-f]{64}$/);
  assert(!await isFound());

  const intact = await verify(seal);
  assert.equal(intact.code, 0, intact.output);
  assert.match(
    intact.output,
    /At posting 1 of 2[^]*Your seal matches|Your seal matches[^]*At posting 1 of 2/,
  );

  for (const [name, change] of Object.entries(CHANGES)) {
    await t.step(name, () =>
      whileChanged(change, async () => {
        assert(await isFound());
        const { code, output } = await verify();
        assert.deepEqual([code, /LEDGER_ALTERED: a row of postings 1 to 1 /.test(output)], [1, true], output);
      }));
  }

  await t.step(
    "a rewritten chain is exposed only by a seal that was kept elsewhere",
    () =>
      whileChanged(
        `${CHANGES["a description"]}; delete from seals.seals; select seals.extend()`,
        async () => {
          assert.deepEqual([await isFound(), (await verify()).code], [false, 0]);
          const { code, output } = await verify(seal);
          assert.deepEqual([code, /do not give your seal/.test(output)], [1, true], output);
        },
      ),
  );
  assert.match((await verify("banana")).output, /A seal is a posting's id/);
});

Deno.test("a posting that commits late is not left out of the chain", async () => {
  const user = await app.funded();
  const legs = "array[ledger.debit(-7, 1, 'SALE'), ledger.credit(-6, 1, 'SALE')]";
  const isSealerWaiting = async () =>
    (await app.sql`select from pg_stat_activity where wait_event = 'PgSleep'`).length > 0;
  let [sealing, hasSealed] = [undefined, false];
  await app.sql.begin(async (sql) => {
    await sql.unsafe(`select ledger.post('late', gen_random_uuid(), '', ${legs})`);
    await user.fund(1000);
    sealing = app.runJob("seal-ledger").finally(() => hasSealed = true);
    await eventually(() => hasSealed || isSealerWaiting());
  });
  await sealing;
  await app.runJob("seal-ledger");
  const [{ isAllSealed }] = await app.sql`
    select (select max(posting_id) from seals.seals) = (select max(id) from ledger.postings) as "isAllSealed"`;
  assert.deepEqual([isAllSealed, await isFound()], [true, false]);
});
