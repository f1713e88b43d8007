import type { VNode } from "preact";
import type { Column } from "./columns.tsx";
import { go } from "./route.ts";

interface TableProps<Row> {
  columns: Column<Row>[];
  rows: Row[];
  /** What to say when there are no rows. */
  empty?: string;
  /** Where a row leads. Its first cell is the link. */
  href?(row: Row): string | undefined;
}

/** Opens a row that was clicked, unless the click was on a link, a button or a dialog, or selected text. */
function follow({ target }: MouseEvent, href?: string): void {
  const isOwn = target instanceof Element && target.closest("a, button, dialog");
  if (href && !isOwn && !getSelection()?.toString()) go(href);
}

/** A table at desktop width, and a card for each row on a phone. */
export function Table<Row>({ columns, rows, empty, href }: TableProps<Row>): VNode {
  if (rows.length === 0) return <p class="empty">{empty}</p>;
  const shown = columns.filter(({ show }) => show);
  const corner = shown.find(({ isCorner }) => isCorner);
  return (
    <table>
      <thead>
        <tr>{shown.map(({ title, style }) => <th key={title} scope="col" class={style}>{title}</th>)}</tr>
      </thead>
      <tbody>
        {rows.map((row) => {
          const to = href?.(row);
          return (
            // Keyed by content, so that a row's open dialog can never pass to another row.
            <tr key={JSON.stringify(row)} class={to && "leads"} onClick={(event) => follow(event, to)}>
              {shown.map((column, index) => (
                <td
                  key={column.title}
                  class={[column.style, column === corner && "corner"].filter(Boolean).join(" ")}
                  data-label={column.title}
                >
                  <div>{index === 0 && to ? <a href={to}>{column.show?.(row)}</a> : column.show?.(row)}</div>
                </td>
              ))}
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
