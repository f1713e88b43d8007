/** A column says once how a value is shown and how it is exported. */
import type { ComponentChildren } from "preact";
import type { Cell } from "../../../functions/_shared/csv.ts";
import { keptAsText } from "./csv.ts";
import { LinkTo, type Thing } from "./links.tsx";
import { Pill } from "./pill.tsx";
import { day, inWords, shillings, when } from "./words.ts";

export interface Column<Row> {
  title: string;
  /** Without this, the column is only in exports. */
  show?(row: Row): ComponentChildren;
  /** Without this, the column is only on the screen. A number is an amount of money. */
  exported?(row: Row): Cell;
  /** `number` aligns the column to the right. Both `number` and `short` keep its text on one line. */
  style?: "number" | "short";
  /** On a phone, the first such column goes opposite the card's title, without its label. */
  isCorner?: boolean;
}

type Text = string | null | undefined;

export function exportOnly<Row>(title: string, read: (row: Row) => Cell): Column<Row> {
  return {
    title,
    exported(row) {
      const value = read(row);
      return typeof value === "string" ? keptAsText(value) : value;
    },
  };
}

/** `below` is a second, quieter line, which is not exported. */
export function text<Row>(title: string, read: (row: Row) => Text, below?: (row: Row) => Text): Column<Row> {
  const show = (row: Row) =>
    below?.(row)
      ? (
        <>
          {read(row)}
          <small>{below(row)}</small>
        </>
      )
      : read(row);
  return { ...exportOnly(title, read), show };
}

/** One of the API's names, such as MPESA. */
export function named<Row>(title: string, read: (row: Row) => string): Column<Row> {
  return { title, exported: read, show: (row) => inWords(read(row)) };
}

export function status<Row>(read: (row: Row) => string): Column<Row> {
  return { title: "Status", exported: read, show: (row) => <Pill status={read(row)} />, isCorner: true };
}

export function money<Row>(
  title: string,
  read: (row: Row) => number | null | undefined,
  format: (amount: number) => string = shillings,
): Column<Row> {
  function show(row: Row): Text {
    const amount = read(row);
    return typeof amount === "number" ? format(amount) : null;
  }
  return { title, exported: read, show, style: "number" };
}

export function time<Row>(title: string, read: (row: Row) => string): Column<Row> {
  return {
    title,
    exported: (row) => read(row).replace("T", " "),
    show: (row) => when(read(row)),
    style: "short",
  };
}

export function date<Row>(title: string, read: (row: Row) => string): Column<Row> {
  return { title, exported: (row) => read(row).slice(0, 10), show: (row) => day(read(row)), style: "short" };
}

export function link<Row>(title: string, read: (row: Row) => Thing & { label: string } | null): Column<Row> {
  function show(row: Row): ComponentChildren {
    const thing = read(row);
    return thing && <LinkTo kind={thing.kind} id={thing.id}>{thing.label}</LinkTo>;
  }
  return { ...exportOnly(title, (row) => read(row)?.label), show };
}

export function customer<Row>(title: string, read: (row: Row) => [id: Text, name: Text]): Column<Row> {
  return link(title, (row) => {
    const [id, name] = read(row);
    return id ? { kind: "CUSTOMER", id, label: name ?? id } : null;
  });
}

export const inCorner = <Row,>(column: Column<Row>): Column<Row> => ({ ...column, isCorner: true });
