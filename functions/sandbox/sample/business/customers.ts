import { type Cast, SHOPS } from "../people.ts";
import type { Script } from "../script.ts";
import { addChannel, type Channels, withdraw } from "./payouts.ts";
import { deliver, offer, pay } from "./sales.ts";
import { topUp } from "./top-ups.ts";

/** Everyone opens a wallet, and says where to withdraw to. */
export function arrivals(script: Script, cast: Cast): Channels {
  const channels: Channels = new Map();
  for (const person of [cast.regular, cast.frozen, ...cast.customers, ...cast.shops]) {
    const story = script.on(person.joinsOn);
    const bank = SHOPS.find(({ name }) => name === person.name)?.bank;
    story.as(person, "wallet.mine");
    channels.set(person.id, addChannel(story.seconds(60), person, bank));
    if (bank) addChannel(story.days(5), person);
  }

  const { merchant, newMerchant, admin } = cast;
  for (const { id, joinsOn } of [merchant, newMerchant]) {
    script.on(joinsOn).service("merchants.enter", { userId: id });
  }
  script.on(merchant.joinsOn + 0.6)
    .as(admin, "merchants.set_status", {
      userId: merchant.id,
      status: "verified",
      note: "Licence and TIN seen",
    });
  return channels;
}

/** 93,000 in, 25,000 withdrawn for 2,000 in fees, and 27,100 spent, which leaves 38,900. */
export function regularsMonth(script: Script, { regular, shops }: Cast, channels: Channels): void {
  topUp(script.on(2.2), regular, 50_000);
  const kanga = script.on(5.5);
  deliver(kanga, shops[1], regular, pay(kanga, regular, offer(kanga, shops[1], ["Pair of kanga", 18_500])));
  topUp(script.on(16.3), regular, 43_000);
  withdraw(script.on(21.6), regular, channels, 25_000);
  const tea = script.on(25.1);
  deliver(tea, shops[0], regular, pay(tea, regular, offer(tea, shops[0], ["Tea and sugar", 8600])));
}
