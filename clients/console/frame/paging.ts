/** Walking the API's lists by their cursors. */
import type { StaffApi } from "./api.ts";

export interface Rows<Row> {
  content: Row[];
  totalElements: number;
  nextCursor: string | null;
}

/** The filters from the URL travel in this too, and the API judges them. */
export interface PageQuery {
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
    throw new Error("There is nothing with this id.");
  };
}
