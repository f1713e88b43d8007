/** What the operator's own staff do. */
import type { Arguments } from "../../../_shared/database.ts";
import type { Cast, Person } from "../people.ts";
import type { Script, Story } from "../script.ts";

function move(story: Story, admin: Person, kind: string, note: string, amounts: Arguments): void {
  story.seconds(90).as(admin, "treasury.move", { kind, note, idempotencyKey: story.key(), ...amounts });
}

export function treasury(script: Script, { admin }: Cast): void {
  const opening = script.on(0);
  const needs = opening.service("sample.opening_needs");
  move(opening, admin, "CAPITAL", "Opening capital", { amount: needs("capital") });
  move(opening, admin, "FLOAT_FUNDING", "First funding of the float", { amount: needs("float") });

  for (const week of [1, 2, 3, 4]) {
    const story = script.on(7 * week + 0.4);
    const statement = story.service("sample.selcom_statement");
    move(story, admin, "SETTLEMENT", `Collections of week ${week}`, {
      amount: statement("settled"),
      fee: statement("kept"),
    });
    move(story, admin, "GATEWAY_CHARGES", `Payout charges of week ${week}`, { amount: statement("charges") });
  }
  move(script.on(18.3), admin, "FLOAT_FUNDING", "Ahead of the month's end", { amount: 2_000_000 });
  move(script.on(28.7), admin, "DRAWING", "The owners' monthly drawing", { amount: 100_000 });
}

export function handCredit(script: Script, { admin, shops: [shop] }: Cast): void {
  const story = script.on(11.3);
  const amount = 250_000;
  story.as(admin, "wallet.adjust", {
    direction: "CREDIT",
    amount,
    walletId: story.as(shop, "wallet.mine")("walletId"),
    description: "Deposit at our bank, slip 114",
    idempotencyKey: story.key(),
  });
  move(story.days(1), admin, "ADJUSTMENT_BANKED", `Slip 114, from ${shop.name}`, { amount });
}

/** A request outlives the threshold that made it wait, so another admin can decide this with approvals off. */
export function pendingApproval(script: Script, { admin }: Cast): void {
  const story = script.on(29.8);
  const body = {
    kind: "FLOAT_FUNDING",
    amount: 3_000_000,
    idempotencyKey: story.key(),
    note: "For next month's payouts",
  };
  story.as(admin, "approvals.open", {
    act: {
      method: "POST",
      path: "/admin/treasury/movements",
      params: {},
      query: {},
      rawBody: JSON.stringify(body),
    },
    terms: { params: {}, query: {}, body },
    action: "MOVEMENT_RECORDED",
    summary: "Funding of the float: 3,000,000 TZS",
    amount: body.amount,
  });
}
