import { assert } from "../support/assert.ts";

/**
 * The model of one wallet, in cents. While a change may or may not have happened yet, the balance is only
 * known to lie between two bounds. Once every change is decided, the bounds meet.
 */
export class Purse {
  rows = 0;
  undecided = 0;
  // These four only ever grow, so a read that overlaps a change can take the widest of before and after.
  #floor = { up: 0, down: 0 };
  #ceiling = { up: 0, down: 0 };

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
        this.rows += Number(happened);
        happened ? other[along] += Math.abs(cents) : widened[back] += Math.abs(cents);
      },
    };
  }

  /** `read` gives a balance in shillings. */
  async check(read) {
    const [floorUp, ceilingDown] = [this.#floor.up, this.#ceiling.down];
    const cents = Math.round(await read() * 100);
    const [least, most] = [Math.max(floorUp - this.#floor.down, 0), this.#ceiling.up - ceilingDown];
    assert(
      least <= cents && cents <= most,
      `A wallet shows ${cents} cents, where the model allows ${least} to ${most}`,
    );
  }
}
