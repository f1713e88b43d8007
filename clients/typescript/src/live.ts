/** Hints over Supabase Realtime that a status has changed. Whatever goes wrong here only leaves the waits polling. */
import { isRecord } from "./errors.ts";
import type { Channel, Supabase } from "./types.ts";

/** Called with a hint's payload, or with nothing when hints may have been missed. */
type Listener = (payload?: unknown) => void;

/** One channel for all of a client's waits, which is open only while there are any. */
export class Hints {
  private readonly listeners = new Set<Listener>();
  private channel: Promise<Channel | undefined> = Promise.resolve(undefined);
  private heard?: Channel;

  constructor(private readonly supabase: Supabase) {}

  /** Calls `onHint` whenever the thing with this id may have changed. Gives a function that stops it. */
  watch(id: string, onHint: () => void): () => void {
    const listener: Listener = (payload) => {
      if (!isRecord(payload) || Object.values(payload).includes(id.toLowerCase())) onHint();
    };
    if (this.listeners.add(listener).size === 1) this.next(() => this.open());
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
    const tell: Listener = (payload) => this.listeners.forEach((listener) => listener(payload));
    const before = [...this.supabase.getChannels?.() ?? []];
    const channel = this.supabase.channel?.(`hazina:${userId}`, { config: { private: true } });
    if (channel !== this.heard) {
      this.heard = channel?.on("broadcast", { event: "*" }, ({ payload }) => tell(payload));
    }
    // If the app has joined the topic itself, the channel is the app's to close.
    if (before.includes(channel)) return void tell();
    return channel?.subscribe((status) => status === "SUBSCRIBED" && tell());
  }

  private async close(channel?: Channel): Promise<undefined> {
    if (!channel) return;
    await this.supabase.removeChannel?.(channel);
    // An open socket would keep a script from ending.
    if (this.supabase.getChannels?.().length === 0) await this.supabase.realtime?.disconnect();
  }
}
