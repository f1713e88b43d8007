/** A list that filters, pages and exports. */
import type { ComponentChildren, ComponentType, VNode } from "preact";
import { useEffect, useRef } from "preact/hooks";
import type { Column } from "./columns.tsx";
import { csvOf, Export, type Job } from "./export.tsx";
import { type Filter, Filters } from "./filters.tsx";
import { type Thing, useHrefOf } from "./links.tsx";
import { Show } from "./loading.tsx";
import { Page } from "./page.tsx";
import { LARGEST_COUNT, pagesOf, type ReadRows, type Rows } from "./paging.ts";
import { go, hrefOf, hrefWith, type Query, useRoute } from "./route.ts";
import { useRead, useStaff } from "./staff.ts";
import { Table } from "./table.tsx";
import { counted, today } from "./words.ts";

const PAGE_SIZE = 20;

export interface Listing<Row> {
  /** What the rows are, in the plural and in lower case. It also names the export. */
  name: string;
  read: ReadRows<Row>;
  columns: Column<Row>[];
  filters?: Filter[];
  /** The thing whose page a row opens. */
  opens?(row: Row): Thing | undefined;
  /** The words on the buttons that turn the page, if the newest row is not the first. */
  turns?: [back: string, on: string];
}

type PagerProps = { rows: Rows<unknown>; cursor?: string } & Pick<Listing<unknown>, "turns">;

function Pager({ rows, cursor, turns: [back, on] = ["Newer", "Older"] }: PagerProps): VNode {
  // The API gives only the next page's cursor, so this maps each cursor to the one before it. After a reload
  // the map is empty, and Newer goes to the first page.
  const before = useRef(new Map<string | undefined, string | undefined>()).current;
  const { totalElements, nextCursor } = rows;
  const older = () => nextCursor && (before.set(nextCursor, cursor), go(hrefWith({ cursor: nextCursor })));
  return (
    <div class="pager">
      <span class="quiet">{totalElements > LARGEST_COUNT && "About "}{counted(totalElements, "result")}</span>
      {(cursor || nextCursor) && (
        <div class="actions">
          <button
            type="button"
            disabled={!cursor}
            onClick={() => go(hrefWith({ cursor: before.get(cursor) }))}
          >
            {back}
          </button>
          <button type="button" disabled={!nextCursor} onClick={older}>{on}</button>
        </div>
      )}
    </div>
  );
}

interface ListProps<Row> {
  of: Listing<Row>;
  /** Filters that the reader cannot change, such as whose rows these are. */
  within?: Query;
  /** How often to read it again, if its rows change while they are watched. */
  everyMs?: number;
}

export function List<Row>({ of, within = {}, everyMs }: ListProps<Row>): VNode {
  const { name, read, columns, opens } = of;
  const { query: inUrl } = useRoute();
  const hrefOfThing = useHrefOf();
  const filters = (of.filters ?? []).filter(({ name }) => !(name in within));
  const chosen = filters.filter(({ name }) => inUrl[name]).map(({ name }) => name);
  const query = { ...Object.fromEntries(chosen.map((name) => [name, inUrl[name]])), ...within };
  const { cursor } = inUrl;
  const loaded = useRead((api) => read(api, { ...query, size: PAGE_SIZE, cursor }), [query, cursor]);
  // The timer starts when an answer arrives, so reads never overlap, and polling stops after an error.
  useEffect(() => {
    if (!everyMs || !loaded.data || loaded.error) return;
    const timer = setTimeout(loaded.reload, everyMs);
    return () => clearTimeout(timer);
  }, [loaded.data, loaded.error]);

  async function everyRow({ api, step, report }: Job): Promise<BlobPart[]> {
    const rows: Row[] = [];
    for await (const page of pagesOf((next) => step(() => read(api, { ...query, ...next })))) {
      rows.push(...page.content);
      report(rows.length / Math.max(page.totalElements, rows.length, 1));
    }
    return [csvOf(columns, rows)];
  }

  return (
    <div class="list">
      <div class="toolbar">
        <Filters filters={filters} values={inUrl} />
        {chosen.length > 0 && (
          <a href={hrefWith(Object.fromEntries(chosen.map((name) => [name, ""])))}>Clear</a>
        )}
        <Export fileName={`${name.replaceAll(" ", "-")}-${today()}.csv`} make={everyRow} />
      </div>
      <Show from={loaded}>
        {(rows) => (
          <div>
            <Table
              columns={columns}
              rows={rows.content}
              href={(row) => hrefOfThing(opens?.(row))}
              empty={chosen.length ? `No ${name} match these filters.` : `There are no ${name} yet.`}
            />
            {(rows.content.length > 0 || cursor) && <Pager rows={rows} cursor={cursor} turns={of.turns} />}
          </div>
        )}
      </Show>
    </div>
  );
}

/** Points to the view's queue, unless it is empty or already shown. */
function QueueNotice(): VNode | null {
  const { view: { path, queue }, attention } = useStaff();
  const count = queue && attention?.waiting[queue.name];
  const href = hrefOf(path, undefined, queue?.query);
  if (!count || href === location.hash) return null;
  return (
    <div class="notice warn">
      <p>
        {queue.label}: <strong>{count}</strong>
      </p>
      <a href={href}>Show only these</a>
    </div>
  );
}

/** A view that is just a list. */
export function listPage<Row>(
  listing: Listing<Row>,
  about: string,
  actions?: ComponentChildren,
): ComponentType {
  return function ListPage() {
    return (
      <Page title={useStaff().view.title} about={about} actions={actions}>
        <QueueNotice />
        <div class="card">
          <List of={listing} />
        </div>
      </Page>
    );
  };
}
