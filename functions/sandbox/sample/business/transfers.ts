import { growing } from "../calendar.ts";
import { type Cast, customersOn } from "../people.ts";
import type { Script } from "../script.ts";
import { CODE, sendCode } from "./payouts.ts";
import { topUpFor } from "./top-ups.ts";

const NOTES = ["Rent", "School fees", "Asante", "Bus fare", undefined];

export function transfers(script: Script, cast: Cast): void {
  const { dice } = script;
  for (const day of growing(9, 8, 28)) {
    const [story, people] = [script.on(day), customersOn(day, cast)];
    const sender = dice.pick(people);
    const { phone } = dice.pick(people.filter((person) => person !== sender));
    const amount = dice.pick([5000, 10_000, 20_000, 40_000]);
    topUpFor(story, sender, amount);
    const started = story.seconds(90)
      .as(sender, "transfers.initiate", {
        idempotencyKey: story.key(),
        phone,
        amount,
        note: dice.pick(NOTES),
        code: CODE,
      });
    story.as(sender, "transfers.confirm", sendCode(story, started("otp", "token")));
  }
}
