/** Fetching what a view shows, a page at a time where it is a list. */
import type { ComponentChildren, VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Problem } from "./forms.tsx";

export interface Loaded<Data> {
  data?: Data;
  error?: unknown;
  reload(): void;
}

/** Loads again whenever `key` changes. What is on screen stays there until the answer comes. */
export function useLoad<Data>(load: () => Promise<Data>, key: unknown = null): Loaded<Data> {
  const [state, setState] = useState<{ data?: Data; error?: unknown }>({});
  const [version, setVersion] = useState(0);
  useEffect(() => {
    let isCurrent = true;
    load().then((data) => ({ data }), (error) => ({ error })).then((next) => isCurrent && setState(next));
    return () => void (isCurrent = false);
  }, [key, version]);
  return { ...state, reload: () => setVersion((version) => version + 1) };
}

export function Show<Data>(
  { from, children }: { from: Loaded<Data>; children(data: Data): ComponentChildren },
): VNode {
  if (from.error) return <Problem error={from.error} />;
  return from.data === undefined
    ? <p class="quiet" aria-busy="true">Loading…</p>
    : <>{children(from.data)}</>;
}

interface Page<Row> {
  content: Row[];
  totalElements: number;
  totalPages: number;
}

interface ListProps<Row> {
  title: string;
  empty: string;
  /** Changing this loads the list again. */
  version?: unknown;
  load(query: { page: number; size: number }): Promise<Page<Row>>;
  children(row: Row, reload: () => void): ComponentChildren;
}

export function List<Row>({ title, empty, version, load, children }: ListProps<Row>): VNode {
  const [page, setPage] = useState(0);
  const loaded = useLoad(() => load({ page, size: 10 }), `${page} ${version}`);
  return (
    <section class="card" aria-label={title}>
      <h2>{title} {loaded.data && <span class="count">{loaded.data.totalElements}</span>}</h2>
      <Show from={loaded}>
        {({ content, totalPages }) => (
          <>
            {content.length === 0 && <p class="quiet">{empty}</p>}
            {content.map((row) => children(row, loaded.reload))}
            {(totalPages > 1 || page > 0) && (
              <nav class="pager" aria-label={`Pages of ${title}`}>
                <button type="button" disabled={page === 0} onClick={() => setPage(page - 1)}>Newer</button>
                <span class="quiet">Page {page + 1} of {Math.max(totalPages, page + 1)}</span>
                <button type="button" disabled={page + 1 >= totalPages} onClick={() => setPage(page + 1)}>
                  Older
                </button>
              </nav>
            )}
          </>
        )}
      </Show>
    </section>
  );
}
