/** The month is written down as calls to procedures, each with its time. runner.ts then makes them in order. */
import type { Access, Arguments } from "../../_shared/database.ts";
import { type Calendar, DAYS } from "./calendar.ts";
import { Dice } from "./dice.ts";
import type { Person } from "./people.ts";

export interface Step {
  id: number;
  atMs: number;
  procedure: string;
  args: Arguments;
  /** Both are absent for one of the service's own steps. */
  callerId?: string;
  access?: Access;
}

/** Stands for a part of an earlier step's result, as an argument of a later one. */
export interface Reference {
  resultOf: number;
  path: string[];
}

export type Result = (...path: string[]) => Reference;

export class Script {
  readonly dice = new Dice(20_260_301);
  readonly steps: Step[] = [];

  constructor(readonly calendar: Calendar) {}

  /** Starts a story on that business day. */
  on(day: number): Story {
    return new Story(this, day);
  }

  /** A story's own steps keep their order, since the sort is stable. */
  inOrder(): Step[] {
    return this.steps.toSorted((one, other) => one.atMs - other.atMs);
  }
}

/**
 * One piece of business, from start to end. Stories overlap in time, so each brings the money that it spends.
 * What a story would do after the month has ended is left out, which is how some are still under way today.
 */
export class Story {
  readonly dice: Dice;
  readonly #script: Script;
  #day: number;
  #atMs: number;

  constructor(script: Script, day: number) {
    this.dice = script.dice;
    this.#script = script;
    this.#day = day;
    this.#atMs = script.calendar(day);
  }

  /** A wait by the clock, as for a PIN. */
  seconds(seconds: number): this {
    this.#atMs += Math.round(seconds * 1000);
    return this;
  }

  /** A wait in business days, which seldom ends at night. */
  days(days: number): this {
    this.#day += days;
    if (this.#day < DAYS) this.#atMs = Math.max(this.#atMs, this.#script.calendar(this.#day));
    return this;
  }

  /** An idempotency key. */
  key(): string {
    return `sample-${this.#script.steps.length}`;
  }

  as(caller: Person, procedure: string, args: Arguments = {}): Result {
    return this.#add({ procedure, args, callerId: caller.id, access: caller.role ? "staff" : "user" });
  }

  service(procedure: string, args: Arguments = {}): Result {
    return this.#add({ procedure, args });
  }

  #add(call: Omit<Step, "id" | "atMs">): Result {
    const id = this.#script.steps.length;
    if (this.#day < DAYS) this.#script.steps.push({ id, atMs: this.#atMs, ...call });
    return (...path) => ({ resultOf: id, path });
  }
}
