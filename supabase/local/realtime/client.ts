/** One client's socket, and the channels that it has joined, in version 2 of Phoenix's wire format. */
import type { Sql } from "postgres";
import { z } from "zod";
import type { Secrets } from "../data-dir.ts";
import { claimsOf, Refusal, requireRightToRead } from "./access.ts";
import type { Broadcasts, Listener } from "./broadcasts.ts";

const PREFIX = "realtime:";
const ONLY_BROADCAST = "The local stand-in for Realtime serves only Broadcast from the database";

/** A longer delay overflows, and the timer fires at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const Ref = z.string().nullable();

/** The join's ref, the message's ref, the channel's name, the event and the payload. */
const Frame = z.tuple([Ref, Ref, z.string(), z.string(), z.unknown()]);
type Frame = z.output<typeof Frame>;

const Token = z.object({ access_token: z.string().nullish() });
const Join = Token.extend({
  config: z.object({
    private: z.boolean().default(false),
    postgres_changes: z.unknown().array().default([]),
  }).prefault({}),
});

export interface Services {
  sql: Sql;
  secrets: Secrets;
  broadcasts: Broadcasts;
  warn(error: unknown): void;
}

interface Channel extends Listener {
  name: string;
  joinRef: string | null;
  expiry?: ReturnType<typeof setTimeout>;
}

export class Client {
  readonly #channels = new Map<string, Channel>();
  /** One step at a time, so that a leave or a close cannot overtake a join that is being checked. */
  #steps = Promise.resolve();

  constructor(
    private readonly socket: WebSocket,
    private readonly apiKey: string,
    private readonly services: Services,
  ) {
    socket.onmessage = ({ data }) => this.#enqueue(() => this.#receive(data));
    socket.onclose = () => this.#enqueue(() => this.#channels.forEach(({ name }) => this.#leave(name)));
  }

  #enqueue(step: () => void | Promise<void>): void {
    this.#steps = this.#steps.then(step).catch(this.services.warn);
  }

  #send(frame: Frame): void {
    if (this.socket.readyState === WebSocket.OPEN) this.socket.send(JSON.stringify(frame));
  }

  async #receive(data: unknown): Promise<void> {
    const frame = readFrame(data);
    if (!frame) return this.socket.close(1003, ONLY_BROADCAST);
    const [joinRef, ref, name] = frame;
    const reply = await this.#act(frame).then(
      (response) => ({ status: "ok", response }),
      (error) => ({ status: "error", response: { reason: this.#reasonFor(error) } }),
    );
    this.#send([joinRef, ref, name, "phx_reply", reply]);
  }

  async #act([joinRef, , name, event, payload]: Frame): Promise<object> {
    if (event === "phx_join") {
      await this.#join(name, joinRef, Join.parse(payload));
      return { postgres_changes: [] };
    }
    if (event === "access_token") await this.#renew(name, Token.parse(payload).access_token);
    else if (event === "phx_leave") this.#leave(name);
    else if (event !== "heartbeat") throw new Refusal(ONLY_BROADCAST);
    return {};
  }

  async #join(name: string, joinRef: string | null, join: z.output<typeof Join>): Promise<void> {
    if (!name.startsWith(PREFIX) || join.config.postgres_changes.length > 0) {
      throw new Refusal(ONLY_BROADCAST);
    }
    this.#leave(name);
    const channel: Channel = {
      name,
      joinRef,
      topic: name.slice(PREFIX.length),
      isPrivate: join.config.private,
      hear: ({ id, event, payload }) =>
        this.#send([null, null, name, "broadcast", { type: "broadcast", event, payload, meta: { id } }]),
    };
    await this.services.broadcasts.follow();
    await this.#authorize(channel, join.access_token ?? this.apiKey);
    this.#channels.set(name, channel);
    this.services.broadcasts.listeners.add(channel);
  }

  async #renew(name: string, token?: string | null): Promise<void> {
    const channel = this.#channels.get(name);
    if (!channel || !token) return;
    await this.#authorize(channel, token).catch((error) => this.#dismiss(channel, this.#reasonFor(error)));
  }

  /** As in Realtime, a right is checked once for each token, and lasts until that token expires. */
  async #authorize(channel: Channel, token: string): Promise<void> {
    const claims = await claimsOf(token, this.services.secrets);
    if (channel.isPrivate) await requireRightToRead(this.services.sql, claims, channel.topic);
    clearTimeout(channel.expiry);
    if (claims.exp === undefined) return;
    const leftMs = Math.min(claims.exp * 1000 - Date.now(), LONGEST_TIMER_MS);
    channel.expiry = setTimeout(() => this.#dismiss(channel, "The token has expired"), leftMs);
  }

  #dismiss({ name, joinRef, topic }: Channel, message: string): void {
    this.#leave(name);
    this.#send([joinRef, null, name, "system", {
      extension: "system",
      status: "error",
      message,
      channel: topic,
    }]);
    this.#send([joinRef, joinRef, name, "phx_close", {}]);
  }

  #leave(name: string): void {
    const channel = this.#channels.get(name);
    if (!channel) return;
    clearTimeout(channel.expiry);
    this.#channels.delete(name);
    this.services.broadcasts.listeners.delete(channel);
  }

  #reasonFor(error: unknown): string {
    if (error instanceof Refusal) return error.message;
    if (error instanceof z.ZodError) return z.prettifyError(error);
    this.services.warn(error);
    return "The local stand-in for Realtime failed. Its log says why";
  }
}

function readFrame(data: unknown): Frame | undefined {
  try {
    return Frame.parse(JSON.parse(z.string().parse(data)));
  } catch {
    return undefined;
  }
}
