/** Passes each committed row of `realtime.messages` to whoever listens to its topic. */
import type { Sql } from "postgres";
import { z } from "zod";

const Message = z.object({
  id: z.string(),
  topic: z.string(),
  event: z.string().nullable(),
  payload: z.unknown(),
  private: z.boolean().nullable(),
});
type Message = z.output<typeof Message>;

export interface Listener {
  topic: string;
  /** A private topic and a public one are separate, even under one name. */
  isPrivate: boolean;
  hear(message: Message): void;
}

export class Broadcasts {
  readonly listeners = new Set<Listener>();
  #following?: Promise<unknown>;
  /** One at a time, so that messages arrive in the order of their commits. */
  #deliveries = Promise.resolve();

  constructor(private readonly sql: Sql, private readonly warn: (error: unknown) => void) {}

  /**
   * Starts listening to Postgres. It is called on the first join, so that a stack with no listeners does no
   * work.
   */
  async follow(): Promise<void> {
    this.#following ??= this.sql.listen("realtime_messages", (id) => {
      this.#deliveries = this.#deliveries.then(() => this.#deliver(id)).catch(this.warn);
    }).then(() => this.sql`select nextval('realtime.joins')`).catch((error) => {
      this.#following = undefined;
      throw error;
    });
    await this.#following;
  }

  async #deliver(id: string): Promise<void> {
    if (this.listeners.size === 0) return;
    const rows = await this.sql`select * from realtime.messages where id = ${id} and extension = 'broadcast'`;
    for (const message of Message.array().parse(rows)) {
      for (const { topic, isPrivate, hear } of this.listeners) {
        if (topic === message.topic && isPrivate === message.private) hear(message);
      }
    }
  }
}
