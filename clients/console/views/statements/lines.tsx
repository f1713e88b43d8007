/** The parts that each kind of statement's report is made of. */
import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import type { Column } from "../../frame/columns.tsx";
import { csvOf, Export } from "../../frame/export.tsx";
import { Facts, Section } from "../../frame/page.tsx";
import { Table } from "../../frame/table.tsx";
import { inWords } from "../../frame/words.ts";

const MOST_SHOWN = 100;

export function Lines<Row>(
  { title, columns, rows }: { title: string; columns: Column<Row>[]; rows: Row[] },
): VNode | null {
  if (rows.length === 0) return null;
  const fileName = `statement-${title.toLowerCase().replaceAll(" ", "-")}.csv`;
  return (
    <Section
      title={title}
      aside={
        <Export
          fileName={fileName}
          make={() => Promise.resolve([csvOf(columns, rows)])}
        />
      }
    >
      <Table columns={columns} rows={rows.slice(0, MOST_SHOWN)} />
      {rows.length > MOST_SHOWN && (
        <p class="quiet">These are the first {MOST_SHOWN}. The export has them all.</p>
      )}
    </Section>
  );
}

export function ColumnsFound({ columns }: { columns: Record<string, Schemas["FoundColumn"]> }): VNode {
  const found = Object.entries(columns).map(([name, { heading, position }]) => [
    inWords(name),
    `Column ${position}${heading ? `, “${heading}”` : ""}`,
  ]);
  return (
    <Section title="How the file was read">
      <Facts as="figures" of={Object.fromEntries(found)} />
    </Section>
  );
}
