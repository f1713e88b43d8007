import { useApp } from "../support/app.ts";
import { assert, atOnce, ok, refused, refusedAs, tally } from "../support/assert.ts";

const app = useApp();

Deno.test("the daily limit counts top-ups that were paid or may yet be, also when they race", async () => {
  await app.settings({ dailyTopUpLimit: 100_000 });
  const user = await app.funded(40_000);
  assert.deepEqual(tally(await atOnce(4, () => user.startTopUp({ amount: 30_000 }))), {
    OK: 2,
    DAILY_LIMIT_EXCEEDED: 2,
  });
  await app.sql`update collection.requests set expires_at = now() where user_id = ${user.id}`;
  refused(await user.startTopUp({ amount: 60_001 }), 400, /60000(\.00)? TZS of it is left/);
  await app.sql`
    update collection.requests set completed_at = completed_at - interval '1 day' where user_id = ${user.id}`;
  ok(await user.startTopUp({ amount: 100_000 }));
});

Deno.test("the highest balance refuses a top-up at its start, and never money that was paid", async () => {
  await app.settings({ maxBalance: 100_000 });
  const user = await app.funded(50_000);
  refusedAs(await user.startTopUp({ amount: 50_001 }), 400, "MAX_BALANCE_EXCEEDED");
  const topUp = ok(await user.startTopUp({ amount: 50_000 }));
  await app.settings({ maxBalance: 1 });
  await app.simulator("POST", `/orders/${await app.orderId(topUp)}/pay`);
  assert.equal(await user.balance(), 100_000);
});

Deno.test("a card top-up cannot be paid out while it is on hold, and other money can", async () => {
  await app.settings({ cardHoldSeconds: 3600 });
  const user = await app.funded(12_000, {});
  const byCard = ok(await user.startTopUp({ channel: "CARD", amount: 90_000 }));
  await app.simulator("POST", `/orders/${await app.orderId(byCard)}/pay`);

  refusedAs(await user.startWithdrawal({ amount: 10_001 }), 400, "CARD_FUNDS_ON_HOLD");
  const [first, second] = [
    await user.answer(await user.startWithdrawal()),
    await user.answer(await user.startWithdrawal()),
  ];
  ok(await user.confirm(first));
  refusedAs(await user.confirm(second), 400, "CARD_FUNDS_ON_HOLD");
  await app
    .sql`update collection.requests set completed_at = now() - interval '1 hour' where user_id = ${user.id}`;
  assert.equal((await user.withdraw({ amount: 88_000 })).status, "COMPLETED");
});
