import { HazinaError } from "./errors.ts";
import type { Options } from "./types.ts";

export type Wait = (ms: number, signal?: AbortSignal) => Promise<void>;

/** React Native's signals have no `reason`. */
export function abortReason(signal: AbortSignal): unknown {
  return signal.reason ?? Object.assign(new Error("Aborted"), { name: "AbortError" });
}

export const wait: Wait = (ms, signal) =>
  new Promise((resolve, reject) => {
    const finish = () => {
      clearTimeout(timer);
      signal?.removeEventListener("abort", finish);
      signal?.aborted ? reject(abortReason(signal)) : resolve();
    };
    const timer = setTimeout(finish, signal?.aborted ? 0 : ms);
    signal?.addEventListener("abort", finish);
  });

export interface PollOptions<State> extends Options {
  /** Called with every answer, the last included. */
  onUpdate?(state: State): void;
}

export interface Pace {
  finalStatuses: string[];
  /** Polls come every 5 seconds for this long, and every 15 after it. */
  eagerForMs: number;
}

/** Calls back when it is worth reading again at once, and gives a function that stops that. */
export type Watch = (onHint: () => void) => () => void;

/** Reads until the status is final. A poll that gets no answer is simply left to the next one. */
export async function poll<State extends { status: string }>(
  read: () => Promise<State>,
  { finalStatuses, eagerForMs }: Pace,
  { pause, watch }: { pause: Wait; watch?: Watch },
  { signal, onUpdate }: PollOptions<State>,
): Promise<State> {
  let hinted = new AbortController();
  const wake = () => hinted.abort();
  let stopWatching: (() => void) | undefined;
  signal?.addEventListener("abort", wake);
  try {
    for (let waitedMs = 0;;) {
      // Made before the read, so that a hint which comes during it is not lost.
      hinted = new AbortController();
      const state = await read().catch((error) => {
        if (!(error instanceof HazinaError && (error.isUncertain || error.status === 429))) throw error;
      });
      if (state) onUpdate?.(state);
      if (state && finalStatuses.includes(state.status)) return state;

      stopWatching ??= watch?.(wake);
      const intervalMs = waitedMs < eagerForMs ? 5000 : 15_000;
      await pause(intervalMs, hinted.signal).catch((error) => {
        if (!hinted.signal.aborted) throw error;
      });
      if (signal?.aborted) throw abortReason(signal);
      waitedMs += intervalMs;
    }
  } finally {
    signal?.removeEventListener("abort", wake);
    stopWatching?.();
  }
}
