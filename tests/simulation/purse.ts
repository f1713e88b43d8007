import { assert } from "../support/assert.ts";

export const centsOf = (shillings) => Math.round(shillings * 100);

/**
 * The model of one wallet, in cents. While a change may or may not have happened yet, the balance is only
 * known to lie between two bounds. Once every change is decided, the bounds meet.
 */
export class Purse {
  undecided = 0;
  // Each bound is its `up` less its `down`. Those only ever grow, so `check` can work out the widest that the
  // bounds were at any moment of a read.
  #floor = { up: 0, down: 0 };
  #ceiling = { up: 0, down: 0 };

  /** It may open on a wallet that already has a balance, and rows of history. */
  constructor({ balance = 0, rows = 0 } = {}) {
    this.#floor.up = this.#ceiling.up = centsOf(balance);
    this.rows = rows;
  }

  /** The balance, once every change is decided. */
  get cents() {
    assert.equal(this.undecided, 0, "Money was paid that no request accounts for");
    return this.#floor.up - this.#floor.down;
  }

  /** Call this before the change can happen, and `decide` on the result once it is known whether it did. */
  expect(cents) {
    const [widened, other] = cents > 0 ? [this.#ceiling, this.#floor] : [this.#floor, this.#ceiling];
    const [along, back] = cents > 0 ? ["up", "down"] : ["down", "up"];
    widened[along] += Math.abs(cents);
    this.undecided++;

    let decision;
    return {
      decide: (happened) => {
        if (decision !== undefined) {
          return assert.equal(happened, decision, `A change of ${cents} cents was reported both ways`);
        }
        decision = happened;
        this.undecided--;
        this.rows += Number(happened && cents !== 0);
        happened ? other[along] += Math.abs(cents) : widened[back] += Math.abs(cents);
      },
    };
  }

  /** For a credit whose amount is not yet known. `decide` takes that amount, which may be nothing. */
  expectUpTo(mostCents) {
    const most = this.expect(mostCents);
    return {
      decide: (cents) => {
        this.expect(cents).decide(true);
        most.decide(false);
      },
    };
  }

  /** `read` gives a balance in shillings, and so does this. */
  async check(read) {
    const [floorUp, ceilingDown] = [this.#floor.up, this.#ceiling.down];
    const cents = centsOf(await read());
    const [least, most] = [Math.max(floorUp - this.#floor.down, 0), this.#ceiling.up - ceilingDown];
    assert(
      least <= cents && cents <= most,
      `A wallet shows ${cents} cents, where the model allows ${least} to ${most}`,
    );
    return cents / 100;
  }
}
