import type { VNode } from "preact";
import { inWords } from "./words.ts";

const TONES = {
  good: /^(completed|verified|active|approved|paid|recorded|covered|matched)$/i,
  bad: /^(failed|rejected|frozen|reversed|not_covered)$/i,
  warn: /^(manual_review|disputed|unverified|pending|paused)$/i,
  info: /^(processing|placed|shipped|open|awaiting_.*|pending_.*)$/i,
};

/** Any other status is grey. */
export const toneOf = (status: string): string =>
  Object.entries(TONES).find(([, statuses]) => statuses.test(status))?.[0] ?? "plain";

export function Pill({ status }: { status: string }): VNode {
  return <span class={`pill ${toneOf(status)}`}>{inWords(status)}</span>;
}
