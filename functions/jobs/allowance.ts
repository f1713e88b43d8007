/** What one round may cost, in queries to Selcom. Each takes about half a millisecond of CPU. */
const ROUND = 800;

/** A POST opens a connection of its own, so it costs as much as this many queries. */
export const POST_COST = 3;

/**
 * Keeps a round of jobs within the CPU of the one worker that they may all share. Supabase sends a worker no
 * more calls once it has used a second, and kills it at two. So whenever a call arrives there is a second left,
 * and that is all that the calls under way may count on between them.
 */
export class Allowance {
  #left = 0;

  renew(): void {
    this.#left = ROUND;
  }

  /** False, and nothing is taken, if there is not that much left. */
  take(cost: number): boolean {
    if (cost > this.#left) return false;
    this.#left -= cost;
    return true;
  }

  giveBack(cost: number): void {
    this.#left = Math.min(this.#left + cost, ROUND);
  }
}
