import { growing } from "../calendar.ts";
import { type Cast, customersOn, type Person } from "../people.ts";
import type { Reference, Script, Story } from "../script.ts";
import { type Channels, withdraw } from "./payouts.ts";
import { topUpFor } from "./top-ups.ts";

type Goods = [name: string, unitPrice: number];

/** In the order of `SHOPS`. */
const STOCK: Goods[][] = [
  [["Mbeya rice, 10 kg", 32_000], ["Sunflower oil, 5 litres", 28_500], ["Maize flour, 25 kg", 41_000], [
    "Tabora honey, 1 litre",
    15_000,
  ]],
  [["Kitenge, 6 yards", 35_000], ["Pair of kanga", 18_500], ["Maasai shuka", 22_000], [
    "Beaded sandals",
    16_000,
  ]],
  [["Feature phone", 45_000], ["Power bank", 38_000], ["Earphones", 12_000], ["Smartphone", 265_000]],
  [["Solar lamp", 27_000], ["Charcoal stove", 24_000], ["Set of sufuria", 58_000], ["Mosquito net", 14_500]],
];

export function offer(story: Story, shop: Person, [name, unitPrice]: Goods, terms: object = {}): Reference {
  const items = [{ name, quantity: 1, unitPrice }];
  return story.as(shop, "orders.create_checkout", { idempotencyKey: story.key(), items, ...terms })(
    "checkoutId",
  );
}

/** Gives the argument that names the order. */
export function pay(
  story: Story,
  buyer: Person,
  checkoutId: Reference,
  paymentMethod = "WALLET",
): { id: Reference } {
  story.seconds(story.dice.between(20, 90));
  return { id: story.as(buyer, "orders.pay", { checkoutId, paymentMethod })("orderId") };
}

export function deliver(story: Story, shop: Person, buyer: Person, order: { id: Reference }): void {
  story.days(story.dice.between(0.3, 1.2)).as(shop, "orders.ship", order);
  story.days(story.dice.between(0.6, 2)).as(buyer, "orders.confirm_delivery", order);
}

function buy(story: Story, buyer: Person, shop: Person, goods: Goods): { id: Reference } {
  topUpFor(story, buyer, goods[1]);
  return pay(story, buyer, offer(story, shop, goods));
}

export function everydaySales(script: Script, cast: Cast, channels: Channels): void {
  const { dice } = script;
  growing(72, 0.8, 29.95).forEach((day, index) => {
    const story = script.on(day);
    const buyer = dice.pick(customersOn(day, cast));
    const shop = dice.pick(cast.shops);
    const goods = dice.pick(STOCK[cast.shops.indexOf(shop)]);

    if (index % 17 === 9) {
      deliver(story, shop, buyer, pay(story, buyer, offer(story, shop, goods), "CASH_ON_DELIVERY"));
    } else if (index % 19 === 5) {
      const order = buy(story, buyer, shop, goods);
      story.days(0.2).as(buyer, "orders.cancel", order);
    } else {
      const order = buy(story, buyer, shop, goods);
      deliver(story, shop, buyer, order);
      story.days(dice.between(0.3, 1.5));
      if (index % 29 === 14) {
        story.as(shop, "orders.refund", order);
      } else if (goods[1] >= 30_000) {
        // This leaves enough of the price for the escrow's fee and the payout's.
        withdraw(story, shop, channels, Math.floor(goods[1] * 0.85 / 5000) * 5000);
      }
    }
  });
}

const DISPUTES: { day: number; shop: number; item: number; reason: string; ruling?: [string, string] }[] = [
  {
    day: 6.2,
    shop: 3,
    item: 0,
    reason: "The lamp does not charge",
    ruling: ["REFUNDED", "The buyer's video shows the fault"],
  },
  {
    day: 13.5,
    shop: 0,
    item: 2,
    reason: "It never came",
    ruling: ["RELEASED", "The rider has a signed delivery note"],
  },
  {
    day: 19.1,
    shop: 1,
    item: 3,
    reason: "I ordered size 39 and got 42",
    ruling: ["REFUNDED", "The shop has no size 39"],
  },
  { day: 26.6, shop: 2, item: 3, reason: "The screen was cracked when I opened the box" },
  { day: 27.7, shop: 1, item: 0, reason: "The cloth is 4 yards long, not 6" },
];

export function disputes(script: Script, cast: Cast): void {
  for (const { day, shop, item, reason, ruling } of DISPUTES) {
    const story = script.on(day);
    const buyer = script.dice.pick(customersOn(day, cast));
    const order = buy(story, buyer, cast.shops[shop], STOCK[shop][item]);
    story.days(0.5).as(cast.shops[shop], "orders.ship", order);
    story.days(1.4).as(buyer, "orders.dispute", { ...order, reason });
    if (ruling) {
      story.days(1.1).as(cast.admin, "orders.resolve", { ...order, outcome: ruling[0], note: ruling[1] });
    }
  }
}

/** One group that filled, one that ran out of time, and one that still has seats. */
export function groupPurchases(script: Script, { shops: [shop], customers }: Cast): void {
  const gather = (story: Story, goods: Goods, seats: number, buyers: Person[], days: number) => {
    const checkoutId = offer(story, shop, goods, { seats, expiresInSeconds: days * 86_400 });
    const orders = buyers.map((buyer) => {
      topUpFor(story.days(0.15), buyer, goods[1]);
      return pay(story, buyer, checkoutId);
    });
    return { checkoutId, orders };
  };

  const filled = script.on(15.2);
  const { orders } = gather(filled, ["Share of a 100 kg sack of rice", 52_000], 5, customers.slice(0, 5), 5);
  for (const order of orders) filled.days(0.05).as(shop, "orders.ship", order);
  orders.forEach((order, seat) => filled.days(0.3).as(customers[seat], "orders.confirm_delivery", order));

  const { checkoutId } = gather(
    script.on(9.4),
    ["Share of a drum of oil", 47_000],
    6,
    customers.slice(5, 7),
    3,
  );
  script.on(9.4).seconds(3 * 86_400 + 30).service("sample.expire_checkout", { id: checkoutId });

  gather(script.on(28.8), ["Share of a 50 kg sack of sugar", 29_000], 5, customers.slice(7, 10), 7);
}
