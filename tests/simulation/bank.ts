/** Our bank account, whose statement is the truth about deposits, and the flow that pays into it. */
import { assert, ok } from "../support/assert.ts";
import { onceOrTwice } from "./flows.ts";

export class Bank {
  /** What customers have paid in, less the unclaimed money that staff have paid out. */
  cents = 0;
  #day = new Date().toISOString().slice(0, 10);
  #lines = [];

  /** Gives the narration, which no other payment has. With `times`, equal lines follow one another. */
  receive(words, cents, times) {
    const narration = `SLIP ${String(this.#lines.length).padStart(7, "0")} FROM ${words}`;
    this.#lines.push(...Array(times).fill(`${this.#day},${narration},,${(cents / 100).toFixed(2)}`));
    this.cents += cents * times;
    return narration;
  }

  /** A debit that names a wallet, and must never be read as a deposit. */
  charge(reference) {
    this.#lines.push(`${this.#day},CHARGE FOR ${reference},250.00,`);
  }

  /** The latest lines, as a CSV file. */
  statement(lines) {
    return ["Date,Narration,Debit,Credit", ...this.#lines.slice(-lines)].join("\r\n");
  }
}

/**
 * Pays into the bank for `holder`, and has staff upload a statement. It overlaps earlier statements, and any
 * being uploaded at the same time. Never pay `holder` one amount twice: the two lines could be taken for one.
 */
export async function payIntoBank(world, holder, cents, random) {
  const { admin, bank } = world;
  const isNameless = random.chance(20);
  const times = !isNameless && random.chance(20) ? 2 : 1;
  const credits = Array.from({ length: times }, () => holder.purse.expect(cents));
  if (random.chance(20)) bank.charge(holder.reference);
  const words = isNameless ? "A CUSTOMER" : random.pick([holder.reference, holder.reference.toLowerCase()]);
  const narration = bank.receive(words, cents, times);

  const file = bank.statement(random.between(2, 12));
  const upload = async () =>
    ok(await world.call(admin, "POST", "/admin/statements?source=BANK&apply=true", file));
  const [read] = await onceOrTwice(random, upload);
  assert.deepEqual(read.unassigned.filter(({ verdict }) => verdict !== "NO_REFERENCE"), []);
  const lines = [...read.credits, ...read.seen, ...read.unassigned].filter((line) =>
    line.narration === narration
  );
  assert.equal(lines.length, times, `"${narration}" was read ${lines.length} times`);

  if (isNameless) {
    const path = `/admin/deposits/${lines[0].depositId}/assign`;
    const reply = await world.call(admin, "POST", path, { userId: holder.id, note: "Saw the slip" });
    assert(reply.status === 200 || reply.body.code === "ALREADY_CREDITED", reply.text);
  }
  for (const credit of credits) credit.decide(true);
  for (const { depositId } of lines) world.expectEvent("deposit.credited", depositId);
  world.count("bank deposits", times);
}

export async function deposit(world, actor) {
  await payIntoBank(world, actor, actor.newAmount(300) + actor.random.between(0, 99), actor.random);
}
