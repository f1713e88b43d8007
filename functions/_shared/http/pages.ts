import { z } from "zod";
import { normalizePhone } from "../phone.ts";
import { cleanSearch } from "../references.ts";
import { clean, ungrouped } from "../typed.ts";
import { filter, text } from "./fields.ts";

const MAX_PAGE_SIZE = 100;

export function wholeNumber(lowest: number, fallback: number) {
  const message = `must be a whole number, ${lowest} or more`;
  return z.preprocess(
    (value) =>
      typeof value === "string"
        ? (clean(value) === "" ? undefined : Number(ungrouped(value)))
        : value ?? undefined,
    z.int(message).min(lowest, message).max(2 ** 31 - 1, "is too large").default(fallback),
  );
}

export const Cursor = z.preprocess(
  (value) => value === "" || value === null ? undefined : value,
  z.string("must be text").regex(
    /^\d{1,17}(\.[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})?$/,
    "must be a list's nextCursor",
  )
    .optional(),
).meta({
  description: "The last page's nextCursor. It takes the place of page, and no row repeats or is missed",
});

export const NextCursor = z.string().nullable().meta({ description: "Null on the last page" });

export const PageQuery = z.object({
  page: wholeNumber(0, 0).meta({ description: "Counted from 0" }),
  size: wholeNumber(1, 20).transform((size) => Math.min(size, MAX_PAGE_SIZE))
    .meta({ description: `More than ${MAX_PAGE_SIZE} gives ${MAX_PAGE_SIZE}` }),
  cursor: Cursor,
});

export const SearchQuery = PageQuery.extend({
  q: filter(text(200, 0)).meta({ description: "A phone, an id or any reference" }),
});

/** The arguments of a search procedure, which is also given `q` as a phone if it is one. */
export function searchArguments({ q, ...rest }: z.output<typeof SearchQuery>): Record<string, unknown> {
  return { ...rest, q: q && cleanSearch(q), phone: q && normalizePhone(q) };
}

const Sort = z.object({ sorted: z.boolean(), unsorted: z.boolean(), empty: z.boolean() }).meta({
  id: "Sort",
});

const Pageable = z.object({
  pageNumber: z.int(),
  pageSize: z.int(),
  sort: Sort,
  offset: z.int(),
  paged: z.boolean(),
  unpaged: z.boolean(),
}).meta({ id: "Pageable" });

/** The shape that `api.page` builds. */
export function pageOf<Row extends z.ZodType>(row: Row) {
  return z.object({
    content: z.array(row),
    pageable: Pageable,
    totalElements: z.int(),
    totalPages: z.int(),
    last: z.boolean(),
    size: z.int(),
    number: z.int(),
    sort: Sort,
    numberOfElements: z.int(),
    first: z.boolean(),
    empty: z.boolean(),
    nextCursor: NextCursor,
  });
}
