/** Walking the API's lists by their cursors. */
import type { StaffApi } from "./api.ts";

export interface Rows<Row> {
  content: Row[];
  totalElements: number;
  nextCursor: string | null;
}

/** At run time this also holds the filters from the URL, which the API validates. */
interface PageQuery {
  size: number;
  cursor?: string;
}

export type ReadRows<Row> = (api: StaffApi, query: PageQuery) => Promise<Rows<Row>>;

export const LARGEST_PAGE = 100;

/** Above this, a list's `totalElements` is an estimate. */
export const LARGEST_COUNT = 10_000;

export async function* pagesOf<Row>(
  read: (query: PageQuery) => Promise<Rows<Row>>,
): AsyncGenerator<Rows<Row>> {
  let cursor: string | undefined;
  do {
    const page = await read({ size: LARGEST_PAGE, cursor });
    yield page;
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}

/** One page of a list that is already in memory. The cursor is a row's index. */
export function pageOf<Row>(rows: Row[], { size, cursor }: PageQuery): Rows<Row> {
  const start = Number(cursor) || 0;
  const end = start + size;
  return {
    content: rows.slice(start, end),
    totalElements: rows.length,
    nextCursor: end < rows.length ? String(end) : null,
  };
}

const NO_SUCH_ID = "There is nothing with this id.";

/**
 * Picks the row with this id from a filtered list. The filter may also have matched other rows, such as those
 * of an owner with that id.
 */
export function rowWithId<Row>({ content }: Rows<Row>, id: string, idOf: (row: Row) => string): Row {
  const found = content.find((row) => idOf(row) === id);
  if (!found) throw new Error(NO_SUCH_ID);
  return found;
}

const MOST_PAGES_SEARCHED = 50;

/** Reads one thing that has no route of its own, by looking through the newest of its list. */
export function findIn<Row>(
  read: ReadRows<Row>,
  idOf: (row: Row) => string,
): (api: StaffApi, id: string) => Promise<Row> {
  return async (api, id) => {
    let pages = 0;
    for await (const { content } of pagesOf((query) => read(api, query))) {
      const found = content.find((row) => idOf(row) === id);
      if (found) return found;
      if (++pages === MOST_PAGES_SEARCHED) {
        throw new Error("This is too old to open. Export the list to read it.");
      }
    }
    throw new Error(NO_SUCH_ID);
  };
}
