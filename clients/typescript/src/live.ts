/** Hints over Supabase Realtime that a status has changed. Whatever goes wrong here only leaves the waits polling. */
import { isRecord } from "./errors.ts";
import type { Channel, Supabase } from "./types.ts";

/** Called with a hint's payload, or with nothing when hints may have been missed. */
type Listener = (payload?: unknown) => void;

/** One channel for all of a client's waits, which is open only while there are any. */
export class Hints {
  private readonly listeners = new Set<Listener>();
  private channel: Promise<Channel | undefined> = Promise.resolve(undefined);
  /** supabase-js gives the same channel again while a topic is joined, and it needs only one handler. */
  private handled?: Channel;

  constructor(private readonly supabase: Supabase) {}

  /** Calls `onHint` whenever the thing with this id may have changed. Gives a function that stops it. */
  watch(id: string, onHint: () => void): () => void {
    const listener: Listener = (payload) => {
      if (!isRecord(payload) || Object.values(payload).includes(id.toLowerCase())) onHint();
    };
    this.listeners.add(listener);
    if (this.listeners.size === 1) this.next(() => this.open());
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) this.next((channel) => this.close(channel));
    };
  }

  /** Opening and closing take turns. */
  private next(step: (channel?: Channel) => Promise<Channel | undefined>): void {
    this.channel = this.channel.then(step).catch(() => undefined);
  }

  private async open(): Promise<Channel | undefined> {
    const userId = (await this.supabase.auth.getSession()).data.session?.user?.id;
    if (!userId || this.listeners.size === 0) return undefined;
    await this.supabase.realtime?.setAuth();
    const joined = [...this.supabase.getChannels?.() ?? []];
    const channel = this.supabase.channel?.(`hazina:${userId}`, { config: { private: true } });
    if (!channel) return undefined;
    if (channel !== this.handled) {
      this.handled = channel.on("broadcast", { event: "*" }, ({ payload }) => this.tell(payload));
    }
    if (!joined.includes(channel)) {
      return channel.subscribe((status) => status === "SUBSCRIBED" && this.tell());
    }

    // The app has joined the topic itself, so the channel is the app's to close.
    this.tell();
    return undefined;
  }

  private tell(payload?: unknown): void {
    for (const listener of this.listeners) listener(payload);
  }

  private async close(channel?: Channel): Promise<undefined> {
    if (!channel) return;
    await this.supabase.removeChannel?.(channel);
    // An open socket would keep a script from ending.
    if (this.supabase.getChannels?.().length === 0) await this.supabase.realtime?.disconnect();
  }
}
