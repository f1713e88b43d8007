/** Saving a file that may take many requests. */
import type { VNode } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { wait } from "../../typescript/src/waiting.ts";
import { secondsToWait, type StaffApi } from "./api.ts";
import type { Column } from "./columns.tsx";
import { writeCsv } from "./csv.ts";
import { explain } from "./problem.tsx";
import { useStaff } from "./staff.ts";

export interface Job {
  api: StaffApi;
  /** Makes one request. It waits out a 429, and throws once the export has been cancelled. */
  step<Result>(request: () => Promise<Result>): Promise<Result>;
  /** From 0 to 1. */
  report(progress: number): void;
}

export function csvOf<Row>(columns: Column<Row>[], rows: Row[]): string {
  const kept = columns.filter(({ exported }) => exported);
  return writeCsv(
    kept.map(({ title }) => title),
    rows.map((row) => kept.map(({ exported }) => exported?.(row))),
  );
}

export function save(name: string, parts: BlobPart[]): void {
  const href = URL.createObjectURL(new Blob(parts));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  // The browser reads the blob after `click` has returned, so the URL cannot be revoked at once.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

const MOST_WAITS = 5;

interface ExportProps {
  label?: string;
  fileName: string;
  make(job: Job): Promise<BlobPart[]>;
}

export function Export({ label = "Export", fileName, make }: ExportProps): VNode {
  const { api, announce } = useStaff();
  const [state, setState] = useState<{ progress?: number; delay?: string }>();
  const running = useRef<AbortController>(undefined);
  useEffect(() => () => running.current?.abort(), []);

  async function run(): Promise<void> {
    const { signal } = running.current = new AbortController();
    async function step<Result>(request: () => Promise<Result>, waits = 0): Promise<Result> {
      try {
        return await request().finally(() => signal.throwIfAborted());
      } catch (error) {
        const seconds = secondsToWait(error);
        if (seconds === undefined || waits === MOST_WAITS) throw error;
        setState((state) => ({ ...state, delay: explain(error, true) }));
        await wait(seconds * 1000, signal);
        return await step(request, waits + 1);
      }
    }

    setState({});
    try {
      save(fileName, await make({ api, step, report: (progress) => setState({ progress }) }));
      announce(`Saved ${fileName}.`);
    } catch (error) {
      if (signal.aborted) return;
      announce(`Nothing was saved. ${explain(error)}`, "bad");
    }
    setState(undefined);
  }

  if (!state) return <button type="button" onClick={run}>{label}</button>;
  return (
    <div class="exporting">
      <progress value={state.progress} aria-label={`Exporting ${fileName}`} />
      <span role="status">{state.delay ?? "Exporting…"}</span>
      <button type="button" onClick={() => (running.current?.abort(), setState(undefined))}>Cancel</button>
    </div>
  );
}
