import { NUMBERS } from "../support/user.ts";

/** A withdrawal of 10,000 that has gone to review, and its owner, who is left with 38,000. */
export async function stuckPayout(app) {
  await app.settings({ payoutMaxPolls: 1 });
  const user = await app.funded(50_000, { destination: NUMBERS.ambiguous });
  const started = await user.withdraw();
  await app.pollPayout(started);
  return { user, payout: await user.withdrawalStatus(started) };
}
