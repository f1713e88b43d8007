import { assert } from "../support/assert.ts";
import { simulate } from "./simulate.ts";

Deno.test("no shilling is lost, made or paid twice while the gateway lies and processes die", async () => {
  const result = await simulate({ seed: 1, operations: 2000, kills: 5 });
  assert.deepEqual(result.kills, { api: 3, jobs: 1, postgres: 1 });
  assert(result.topUps > 20 && result.payouts > 20);
  for (const outcome of ["bank deposits", "batches", "transfers", "wallets closed"]) {
    assert(result.counts[outcome] > 0, `There were no ${outcome}`);
  }
});

Deno.test("refunding on a time-out makes the simulation fail, and name its seed", async () => {
  const sabotage = (sql) =>
    sql.unsafe(`
      alter function disbursement.keep_waiting rename to wait_properly;
      create function disbursement.keep_waiting(p disbursement.payouts) returns void language sql as $$
        select case when p.last_answer like '%timed out%'
          then disbursement.settle(p, false, 'Timed out') else disbursement.wait_properly(p) end
      $$`);
  await assert.rejects(
    simulate({ seed: 2, operations: 20_000, kills: 0, sabotage }),
    /seed 2: Payout \S+ is REFUNDED, against the gateway's record/,
  );
});
