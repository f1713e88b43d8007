import { type Page, paginate } from "../pages.ts";
import type { Call, Method, Options } from "../types.ts";
import type { Wait, Watch } from "../waiting.ts";

/** What the named methods are built on: the calls by path, and a way to wait for news of one thing. */
export type Api = { [M in Method]: Call<M> } & { waiter(id: string): { pause: Wait; watch?: Watch } };

/** The named methods of one subject, such as `hazina.orders`. */
export abstract class Subject {
  constructor(protected readonly api: Api) {}
}

/** A subject whose things are listed in pages. */
export abstract class Listed<Query, Row> extends Subject {
  abstract list(query?: Query | { cursor?: string }, options?: Options): Promise<Page<Row>>;

  /** Every row that `list` would give, over all of its pages, for `for await`. */
  all(query?: Query, options?: Options): AsyncGenerator<Row, void> {
    return paginate((cursor) => this.list({ ...query, ...cursor && { cursor } }, options));
  }
}

/** A subject with so few things that one page has them all. */
export abstract class ListedAtOnce<Row> extends Subject {
  abstract list(options?: Options): Promise<Page<Row>>;

  /** Every row that `list` would give, for `for await`. */
  all(options?: Options): AsyncGenerator<Row, void> {
    return paginate(() => this.list(options));
  }
}
