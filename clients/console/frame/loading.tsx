/** Fetching what a view shows, and saying how that goes. */
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { secondsToWait } from "./api.ts";
import { Problem } from "./problem.tsx";

export interface Loaded<Data> {
  data?: Data;
  error?: unknown;
  isBusy: boolean;
  reload(): void;
}

/** Loads again whenever `key` changes, and after a 429. What is on screen stays there until the answer comes. */
export function useLoad<Data>(load: () => Promise<Data>, key: unknown = null): Loaded<Data> {
  const [state, setState] = useState<{ data?: Data; error?: unknown; key?: unknown }>({});
  const [attempts, setAttempts] = useState(0);
  const reload = () => setAttempts((count) => count + 1);
  useEffect(() => {
    let isCurrent = true;
    let timer: ReturnType<typeof setTimeout> | undefined;
    load().then((data) => isCurrent && setState({ data, key }), (error) => {
      if (!isCurrent) return;
      setState(({ data }) => ({ data, error, key }));
      const seconds = secondsToWait(error);
      if (seconds !== undefined) timer = setTimeout(reload, seconds * 1000);
    });
    return () => (isCurrent = false, clearTimeout(timer));
  }, [key, attempts]);
  return { data: state.data, error: state.error, isBusy: state.key !== key, reload };
}

export function Show<Data>(
  { from, children }: { from: Loaded<Data>; children(data: Data): ComponentChildren },
): VNode {
  if (from.error) return <Problem error={from.error} onRetry={from.reload} />;
  if (from.data === undefined) return <p class="empty" aria-busy="true">Loading…</p>;
  return <div class="stack" aria-busy={from.isBusy}>{children(from.data)}</div>;
}
