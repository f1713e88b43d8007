/** How Selcom's statement compares with our payouts. */
import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { type Column, link, money, named, status, text } from "../../frame/columns.tsx";
import { csvOf, Export } from "../../frame/export.tsx";
import { Facts, Section, Stats } from "../../frame/page.tsx";
import { Table } from "../../frame/table.tsx";
import { day, figure, inWords } from "../../frame/words.ts";

type Report = Schemas["SelcomStatementReport"];
type Line = Partial<Schemas["StatementLine"]> & { line: number };

const MOST_SHOWN = 100;

const LINE: Column<Line>[] = [
  text("Line", ({ line }) => `Line ${line}`, (line) => line.description),
  money("Amount", (line) => line.amount),
  text("Reference", (line) => line.transid ?? line.reference),
];
const REASON = named<{ reason: string }>("Why", (line) => line.reason);

const payoutLink = ({ disbursementRequestId, transid }: Schemas["StatementPayout"]) => ({
  kind: "PAYOUT",
  id: disbursementRequestId,
  label: transid,
});

const DIFFERENT: Column<Report["different"][number]>[] = [
  ...LINE.slice(0, 2),
  REASON,
  link("Our payout", (line) => payoutLink(line.payout)),
  money("Our amount", (line) => line.payout.amount),
];

const MISSING: Column<Schemas["StatementPayout"]>[] = [
  link("Our payout", payoutLink),
  status((payout) => payout.status),
  money("Amount", (payout) => payout.amount),
  text("Sent", ({ sentAt }) => sentAt && day(sentAt)),
];

function Lines<Row>(
  { title, columns, rows }: { title: string; columns: Column<Row>[]; rows: Row[] },
): VNode | null {
  if (rows.length === 0) return null;
  const fileName = `statement-${title.toLowerCase()}.csv`;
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

export function Comparison({ matched, different, unknown, missing, ignored, columns }: Report): VNode {
  const agrees = different.length + unknown.length + missing.length === 0;
  const found = Object.entries(columns).map(([name, { heading, position }]) => [
    inWords(name),
    `Column ${position}${heading ? `, “${heading}”` : ""}`,
  ]);
  return (
    <>
      <p class={`notice ${agrees ? "good" : "warn"}`} role="status">
        {agrees ? "The statement agrees with our payouts." : "The statement and our payouts disagree."}
      </p>
      <Stats
        of={[
          ["Matched", figure(matched), "Paid as we recorded"],
          ["Different", figure(different.length), "Not as we recorded"],
          ["Unknown", figure(unknown.length), "Paid, and not ours"],
          ["Missing", figure(missing.length), "Ours, and not listed"],
        ]}
      />
      <Lines title="Different" columns={DIFFERENT} rows={different} />
      <Lines title="Unknown" columns={LINE} rows={unknown} />
      <Lines title="Missing" columns={MISSING} rows={missing} />
      <Lines<Report["ignored"][number]> title="Ignored" columns={[...LINE, REASON]} rows={ignored} />
      <Section title="How the file was read">
        <Facts as="figures" of={Object.fromEntries(found)} />
      </Section>
    </>
  );
}
