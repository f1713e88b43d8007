import { useApp, walletOf } from "../support/app.ts";
import { assert } from "../support/assert.ts";
import { purchase } from "../support/market.ts";
import { newKey, NUMBERS } from "../support/user.ts";

const app = useApp();

Deno.test("super admins get one text for all that is new, and at most one in ten minutes", async () => {
  const [admin, other, reader] = [await app.admin(), await app.admin(), await app.admin("STAFF_ADMIN")];
  await app.user({ phone: undefined, app_metadata: { roles: ["SUPER_ADMIN"] } });
  const find = (subject) => app.sql`select books.report_condition('FLOAT_LOW', ${subject}, '')`;
  async function texts() {
    for (const job of ["alert-staff", "send-notices"]) await app.runJob(job);
    return await admin.messages();
  }
  assert.deepEqual(await texts(), []);

  await app.settings({ payoutMaxPolls: 1, approvalThreshold: 1 });
  for (const subject of ["a", "b", "b"]) await find(subject);
  const { buyer } = await purchase(app, { steps: ["ship", "dispute"] });
  await app.pollPayout(await (await app.funded(50_000, { destination: NUMBERS.ambiguous })).withdraw());
  await admin.post("/wallet/topup", {
    walletId: (await walletOf(buyer)).walletId,
    amount: 5,
    idempotencyKey: newKey(),
  });
  const first =
    "Hazina needs you: 1 new approval, 1 new dispute, 2 new findings, 1 new payout review. Open the console.";
  assert.deepEqual([await texts(), await other.messages(), await reader.messages()], [[first], [first], []]);

  await find("c");
  assert.deepEqual(await texts(), [first]);
  await app.sql`update notices.last_alert set sent_at = sent_at - interval '10 minutes'`;
  assert.deepEqual(await texts(), ["Hazina needs you: 1 new finding. Open the console.", first]);
});
