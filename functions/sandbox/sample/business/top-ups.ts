import { growing } from "../calendar.ts";
import { type Cast, customersOn, type Network, type Person } from "../people.ts";
import type { Reference, Script, Story } from "../script.ts";

type Channel = Network | "CARD";
type Ending = "PAID" | "FAILED" | "EXPIRED" | "HALF_PAID";

/** Made up, and no measure of any real network. `failsEvery` counts the top-ups that `everydayTopUps` starts. */
const CHANNELS: Record<Channel, { failsEvery: number; seconds: number }> = {
  MPESA: { failsEvery: 12, seconds: 14 },
  TIGO: { failsEvery: 8, seconds: 19 },
  AIRTEL: { failsEvery: 6, seconds: 26 },
  HALOPESA: { failsEvery: 4, seconds: 41 },
  SELCOM_PESA: { failsEvery: 16, seconds: 8 },
  CARD: { failsEvery: 5, seconds: 75 },
};

const AMOUNTS = [2000, 5000, 5000, 10_000, 10_000, 10_000, 15_000, 20_000, 20_000, 30_000, 50_000, 100_000];
const FAILURES = ["The payment was cancelled.", "The payment was cancelled.", "The payment failed."];

export function topUp(
  story: Story,
  payer: Person,
  amount: number,
  { channel = payer.network, ending = "PAID" }: { channel?: Channel; ending?: Ending } = {},
): { id: Reference; orderId: Reference } {
  const msisdn = channel === "CARD" ? undefined : payer.phone;
  const started = story.as(payer, "collection.initiate", {
    idempotencyKey: story.key(),
    amount,
    channel,
    msisdn,
  });
  const id = started("request", "collectionRequestId");
  const orderId = started("order", "orderId");
  story.seconds(story.dice.between(0.6, 1.8)).service("collection.record_placement", { orderId });

  // Most people answer promptly, and a few have to find their phone.
  story.seconds(CHANNELS[channel].seconds * (0.6 + 2.4 * story.dice.between(0, 1) ** 3));
  if (ending === "FAILED") {
    story.service("collection.record_check", {
      orderId,
      outcome: "NOT_PAID",
      reason: story.dice.pick(FAILURES),
    });
  } else if (ending !== "EXPIRED") {
    const paidAmount = ending === "PAID" ? amount : amount / 2;
    story.service("collection.record_check", { orderId, outcome: "PAID", paidAmount });
  }
  if (ending === "EXPIRED" || ending === "HALF_PAID") {
    story.seconds(1800).service("sample.expire_top_up", { id });
  }
  return { id, orderId };
}

/** Tops up enough to spend `amount`, rounded up as a person would. */
export function topUpFor(story: Story, payer: Person, amount: number): void {
  topUp(story, payer, Math.ceil(amount / 5000) * 5000);
  story.seconds(story.dice.between(15, 60));
}

export function everydayTopUps(script: Script, cast: Cast): void {
  const { dice } = script;
  // Failures are counted out and not left to chance, which would blur the networks in so few top-ups.
  const started = new Map<Channel, number>();
  for (const day of growing(230, 0.7, 30)) {
    const payer = dice.pick(customersOn(day, cast));
    const channel = dice.chance(0.11) ? "CARD" : payer.network;
    const count = (started.get(channel) ?? 0) + 1;
    started.set(channel, count);
    const hasTimeToExpire = day < 29.7;
    const failure = hasTimeToExpire && dice.chance(0.4) ? "EXPIRED" : "FAILED";
    const ending = count % CHANNELS[channel].failsEvery === 0 ? failure : "PAID";
    topUp(script.on(day), payer, dice.pick(AMOUNTS), { channel, ending });
  }
}

export function troubledTopUps(script: Script, { admin, frozen, customers }: Cast): void {
  const story = script.on(22.4);
  topUp(story, frozen, 10_000);
  const { id, orderId } = topUp(story.days(2), frozen, 60_000, { channel: "CARD" });
  story.days(0.8).service("collection.record_check", { orderId, outcome: "NOT_PAID", wasCredited: true });
  story.days(0.3).as(admin, "collection.reverse", { id, note: "The card's issuer charged it back" });

  topUp(script.on(29.6), customers[2], 40_000, { ending: "HALF_PAID" });
}
