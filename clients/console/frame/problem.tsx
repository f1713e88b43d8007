import type { VNode } from "preact";
import { HazinaError } from "../../typescript/src/index.ts";
import { secondsToWait } from "./api.ts";
import { counted, inWords } from "./words.ts";

/** An error in words. Pass `willRetry` if the caller retries by itself after a 429. */
export function explain(error: unknown, willRetry = false): string {
  const seconds = secondsToWait(error);
  if (seconds !== undefined) {
    return `Too many requests in the last minute. ${willRetry ? "Trying" : "Try"} again in ${
      counted(seconds, "second")
    }.`;
  }
  const fields = Object.entries(error instanceof HazinaError ? error.fields : {});
  return fields.map(([name, problem]) => `${inWords(name)}: ${problem}`).join("\n") ||
    (error instanceof Error ? error.message : String(error));
}

/**
 * Shows an error. With `onRetry`, a network or server error gets a "Try again" button. A 429 gets none,
 * because `useLoad` retries it.
 */
export function Problem({ error, onRetry }: { error: unknown; onRetry?(): void }): VNode {
  const isPassing = error instanceof HazinaError && (error.status === 0 || error.status >= 500);
  return (
    <div class="notice bad" role="alert">
      <p>{explain(error, onRetry !== undefined)}</p>
      {onRetry && isPassing && <button type="button" onClick={onRetry}>Try again</button>}
    </div>
  );
}
