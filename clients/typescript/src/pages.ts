/** What every `list` gives. `nextCursor` is null on the last page. */
export interface Page<Row> {
  content: Row[];
  nextCursor: string | null;
}

/** Every row of a list, for `for await`. A page is read only when the loop reaches it. */
export async function* paginate<Row>(
  read: (cursor?: string) => Promise<Page<Row>>,
): AsyncGenerator<Row, void> {
  let cursor: string | undefined;
  do {
    const page: Page<Row> = await read(cursor);
    yield* page.content;
    cursor = page.nextCursor ?? undefined;
  } while (cursor);
}
