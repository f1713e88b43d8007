import { localTime } from "../../functions/_shared/time.ts";
import { startLive, useApp } from "../support/app.ts";
import { assert, atOnce } from "../support/assert.ts";
import { newTopUp } from "../support/top-ups.ts";
import { NUMBERS } from "../support/user.ts";
import { htmlPage, selcomSays } from "../support/wiretap.ts";

const app = useApp();
const reconcile = () => app.runJob("reconcile");
const topUp = (msisdn) => newTopUp(app, { msisdn });

Deno.test("reconciliation asks for the last seven days, and finds nothing when all agrees", async () => {
  await topUp(NUMBERS.success);
  await topUp(NUMBERS.ambiguous);
  const today = localTime().slice(0, 10);
  await reconcile();
  const asked = app.gateway.sentTo("/list-orders");
  const last = asked.at(-1).todate;
  assert([today, localTime().slice(0, 10)].includes(last));
  assert.deepEqual(
    asked.map((
      { fromdate, todate },
    ) => [fromdate === todate, (Date.parse(last) - Date.parse(todate)) / 86_400_000]),
    [6, 5, 4, 3, 2, 1, 0].map((daysAgo) => [true, daysAgo]),
  );
  assert.deepEqual([...await app.sql`select * from books.findings`], []);
});

Deno.test("a payment that the checks gave up on is credited, once, however often it runs", async () => {
  const { user, id } = await topUp(NUMBERS.noWebhook);
  await app.sql`update collection.requests set status = 'EXPIRED', next_check_at = null where id = ${id}`;
  await atOnce(3, reconcile);
  assert.equal(await user.balance(), 50_000);
});

Deno.test("a reversal, another amount and an unknown order each become one finding, and move nothing", async () => {
  const [reversed, vanished, changed] = await atOnce(3, () => topUp(NUMBERS.success));
  await app.sql`update sandbox.orders set payment_status = 'REVERSED' where order_id = ${reversed.orderId}`;
  await app.sql`update sandbox.orders set order_id = 'NOT-OURS' where order_id = ${vanished.orderId}`;
  await app.sql`update sandbox.orders set amount = 49000 where order_id = ${changed.orderId}`;
  await reconcile();
  await app.sql`update books.findings set closed_at = now()`;
  await reconcile();

  const found = await Promise.all(
    [reversed.id, vanished.id, changed.id, "NOT-OURS"].map((id) => app.findings(id)),
  );
  assert.deepEqual(found, [["TOP_UP_NO_LONGER_PAID"], ["TOP_UP_NO_LONGER_PAID"], ["TOP_UP_AMOUNT_DIFFERS"], [
    "ORDER_UNKNOWN",
  ]]);
  for (const { user } of [reversed, vanished, changed]) assert.equal(await user.balance(), 50_000);
});

Deno.test("neither a short list nor a payment that overtakes the list is a finding", async () => {
  const [unlisted, overtaking] = [await topUp(NUMBERS.success), await topUp("255754000111")];
  app.gateway.on("/list-orders", async () => {
    await app.simulator("POST", `/orders/${overtaking.orderId}/pay`);
    return selcomSays("000", "SUCCESS", "", {
      data: [{ order_id: overtaking.orderId, payment_status: "PENDING", amount: "50000" }],
    })();
  });
  await reconcile();
  assert.equal(await overtaking.user.balance(), 50_000);
  assert.deepEqual([await app.findings(unlisted.id), await app.findings(overtaking.id)], [[], []]);
});

Deno.test("a low float, a refused address and a silent gateway each become a finding", async () => {
  app.gateway.on("/vendor/balance", selcomSays("000", "SUCCESS", "", { data: [{ balance: "999,999.50" }] }));
  await reconcile();
  assert.deepEqual(await app.findings("SELCOM_FLOAT"), ["FLOAT_LOW"]);

  app.gateway.on(
    "/vendor/balance",
    selcomSays("403", "FAIL", "Source IP not whitelisted (4032)", { status: 403 }),
  );
  app.gateway.on("/list-orders", htmlPage(502));
  await reconcile();
  assert.deepEqual([await app.findings("vendor/balance"), await app.findings("list-orders")], [[
    "SELCOM_REFUSES_US",
  ], ["RECONCILIATION_FAILED"]]);
});

Deno.test("a long list is compared to its end", async () => {
  const { orderId, id } = await topUp(NUMBERS.success);
  const data = [...Array(10_500).fill({ order_id: orderId, payment_status: "COMPLETED", amount: 50_000 }), {
    order_id: orderId,
    payment_status: "CANCEL",
    amount: 50_000,
  }];
  app.gateway.on("/list-orders", selcomSays("000", "SUCCESS", "", { data }));
  await reconcile();
  assert.deepEqual(await app.findings(id), ["TOP_UP_NO_LONGER_PAID"]);
});

Deno.test("a live service that has not reconciled for over a day says so", async () => {
  await using live = await startLive();
  await live.runJob("check-books");
  assert.deepEqual(await live.findings("schedule"), []);
  await live.sql`update books.reconciliation set finished_at = now() - interval '27 hours'`;
  await live.runJob("check-books");
  assert.deepEqual(await live.findings("schedule"), ["RECONCILIATION_FAILED"]);
});

Deno.test("a day that was cut off is taken up again, up to five times, and the run finishes only when every day has", async () => {
  const finishedAt = async () =>
    (await app.sql`select finished_at::text from books.reconciliation`)[0].finished_at;
  async function minutesPass() {
    await app.sql`update books.days_to_reconcile set due_at = due_at - interval '3 minutes'`;
    await app.runJob("resume-reconciling");
  }
  const [before, day] = [await finishedAt(), localTime(new Date(Date.now() - 3 * 86_400_000)).slice(0, 10)];
  const asked = () => app.gateway.sentTo("/list-orders").map(({ fromdate }) => fromdate);
  app.gateway.on("/list-orders", ({ fields }) => fields.fromdate === day ? htmlPage(502)() : undefined);
  await reconcile();
  await app.runJob("resume-reconciling");
  assert.deepEqual([asked().length, new Set(asked()).size], [7, 7]);
  for (let round = 0; round < 6; round++) await minutesPass();
  assert.deepEqual([asked().length, await finishedAt()], [11, before]);

  await reconcile();
  app.gateway.reset();
  await minutesPass();
  assert.deepEqual([asked()[0], asked().length], [day, 4]);
  assert.notEqual(await finishedAt(), before);
});
