import { createHash } from "node:crypto";

/** A stream of choices that depends only on its name, so that one actor's luck does not shift another's. */
export class Random {
  #draws = 0;

  constructor(name) {
    this.name = name;
  }

  /** From `low` to `high`, both included. */
  between(low, high) {
    return low +
      createHash("md5").update(`${this.name}/${this.#draws++}`).digest().readUInt32BE() % (high - low + 1);
  }

  chance(percent) {
    return this.between(1, 100) <= percent;
  }

  pick(items) {
    return items[this.between(0, items.length - 1)];
  }

  /** A stream of its own, for something that goes on beside its parent. */
  branch() {
    return new Random(`${this.name}/branch ${this.#draws++}`);
  }

  /** One key of `weights`, in proportion to its value. */
  weighted(weights) {
    return this.pick(Object.entries(weights).flatMap(([key, weight]) => Array(weight).fill(key)));
  }
}
