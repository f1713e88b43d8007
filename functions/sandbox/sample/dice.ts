/** Chance that falls the same way each time: Park and Miller's generator, from a fixed seed. */
export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = seed;
  }

  between(low: number, high: number): number {
    this.#state = this.#state * 48_271 % 2_147_483_647;
    return low + (high - low) * this.#state / 2_147_483_647;
  }

  chance(probability: number): boolean {
    return this.between(0, 1) < probability;
  }

  pick<Item>(items: readonly Item[]): Item {
    return items[Math.floor(this.between(0, items.length))];
  }

  digits(count: number): string {
    return Array.from({ length: count }, () => Math.floor(this.between(0, 10))).join("");
  }
}
