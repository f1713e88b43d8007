import { walletOf } from "../support/app.ts";
import { ok } from "../support/assert.ts";
import { offer, pay, step } from "../support/market.ts";
import { move } from "../support/treasury.ts";
import { newKey, NUMBERS } from "../support/user.ts";

/** The closing balances of `liveAMonth`, worked out by hand. A credit is positive. */
export const CLOSING = {
  UNCLAIMED: 0,
  // The buyer has nothing. The seller has 190,000 from a sale, less 102,000 withdrawn, plus 25,000 by hand.
  // The saver has 500,000, less 40,000 in escrow and 52,000 in flight.
  WALLETS: 113_000 + 408_000,
  // 800,000 came in. 594,000 and a fee of 6,000 were settled, and 300,000 was reversed.
  SELCOM_COLLECTIONS: -(800_000 - 600_000 - 300_000),
  PAYOUTS_IN_FLIGHT: 52_000,
  // 1,000,000 was funded. 100,000 was paid out, and Selcom charged 1,200.
  SELCOM_FLOAT: -898_800,
  // The seller paid 1,500 towards fees. Selcom took 6,000 and 1,200.
  SELCOM_FEES: -5700,
  ESCROW: 40_000,
  // 5% of 200,000, and 500 for the withdrawal.
  PLATFORM_REVENUE: 10_500,
  MANUAL_ADJUSTMENTS: 0,
  // 2,000,000 of capital, less the funding, plus the settlement and the 25,000, less a drawing of 300,000.
  BANK: -1_319_000,
  OWNER_FUNDS: 1_700_000,
  // The buyer had 100,000 left of the 300,000 that was reversed.
  LOSSES: -200_000,
};

/** Four weeks of business. Gives the East African date of each week's work, the last being today. */
export async function liveAMonth(app, admin) {
  const [buyer, seller, saver] = [await app.user(), await app.user(), await app.user()];
  const aWeekPasses = () =>
    app.tamper((sql) => sql`update ledger.entries set created_at = created_at - interval '7 days'`);

  ok(await move(admin, "CAPITAL", 2_000_000));
  ok(await move(admin, "FLOAT_FUNDING", 1_000_000));
  const topUp = ok(await buyer.startTopUp({ amount: 300_000, msisdn: NUMBERS.success }));
  await saver.fund(500_000);
  await aWeekPasses();

  const order = ok(await pay(buyer, ok(await offer(seller, { price: 200_000 }))));
  ok(await step(seller, order, "ship"));
  ok(await step(buyer, order, "confirm-delivery"));
  ok(await pay(saver, ok(await offer(seller, { price: 40_000 }))));
  await seller.addChannel();
  await seller.withdraw({ amount: 100_000 });
  await aWeekPasses();

  ok(await move(admin, "SETTLEMENT", 594_000, { fee: 6000 }));
  ok(await move(admin, "GATEWAY_CHARGES", 1200));
  const mistake = ok(await move(admin, "CAPITAL", 9_000_000));
  ok(await admin.post(`/admin/treasury/movements/${mistake.movementId}/reverse`, { note: "Wrong account" }));
  const description = "=Slip 7; cash | counter\n    BANK  1 TZS";
  const { walletId } = await walletOf(seller);
  ok(await admin.post("/wallet/topup", { walletId, amount: 25_000, description, idempotencyKey: newKey() }));
  ok(await move(admin, "ADJUSTMENT_BANKED", 25_000));
  await aWeekPasses();

  // The reports then have both days that are added up and postings that are not.
  await app.runJob("add-up-days");
  ok(await admin.post(`/admin/collections/${topUp.collectionRequestId}/reverse`, { note: "Chargeback" }));
  await saver.addChannel({ destination: NUMBERS.ambiguous });
  await saver.withdraw({ amount: 50_000 });
  ok(await move(admin, "DRAWING", 300_000));

  const days = await app
    .sql`select distinct api.local_time(created_at)::date::text from ledger.entries order by 1`.values();
  return days.flat();
}
