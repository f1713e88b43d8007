/** What the bank's statement would credit, and crediting it. */
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../../../typescript/src/index.ts";
import type { StaffApi } from "../../frame/api.ts";
import { type Column, customer, date, inCorner, money, named, text } from "../../frame/columns.tsx";
import { Decision } from "../../frame/decision.tsx";
import { LinkTo } from "../../frame/links.tsx";
import { Stats } from "../../frame/page.tsx";
import { useStaff } from "../../frame/staff.ts";
import { counted, figure, shillings } from "../../frame/words.ts";
import { ColumnsFound, Lines } from "./lines.tsx";
import { sendStatement, type Statement, Upload } from "./upload.tsx";

type Report = Schemas["BankStatementReport"];
type Line = Schemas["BankLine"];

const NUMBER = text<{ line: number }>("Line", ({ line }) => `Line ${line}`);

const LINE: Column<Line>[] = [
  {
    ...NUMBER,
    show: ({ line, depositId }) =>
      depositId ? <LinkTo kind="DEPOSIT" id={depositId}>Line {line}</LinkTo> : `Line ${line}`,
  },
  inCorner(money("Amount", (line) => line.amount)),
  text("Narration", (line) => line.narration),
  customer("Customer", (line) => [line.userId, line.userName]),
  date("Banked", (line) => line.date),
];

const IGNORED: Column<Report["ignored"][number]>[] = [
  NUMBER,
  named("Why", (line) => line.reason),
];

const outcomeOf = ({ credits, total }: Report): string =>
  `${counted(credits.length, "deposit")}, of ${shillings(total)} in all`;

function Verdict({ report, apply }: { report: Report; apply(api: StaffApi): Promise<Report> }): VNode {
  const { applied, total, credits, unassigned } = report;
  if (applied) {
    return (
      <div class="notice good">
        <p>This statement has been applied.</p>
        {unassigned.length > 0 && <a href="#deposits?status=UNASSIGNED">Assign the rest</a>}
      </div>
    );
  }
  // A statement with no new deposits can still be applied, because its debits may reverse an earlier one.
  return (
    <div class="notice warn">
      <p>Nothing has changed yet. This would credit {outcomeOf(report)}.</p>
      <Decision
        label="Apply"
        title="Apply this statement"
        isPrimary
        takesNote={false}
        effect="Each customer is credited at once, and texted. A deposit that an earlier statement had is not credited again."
        figures={{
          "Deposits to credit": figure(credits.length),
          "Left for staff": figure(unassigned.length),
          "To credit": total,
        }}
        send={apply}
        done={(_, applied) => `Credited ${outcomeOf(applied)}.`}
      />
    </div>
  );
}

function Deposits({ applied, total, credits, unassigned, seen, ignored, columns }: Report): VNode {
  const credited = applied ? "Credited" : "To credit";
  return (
    <>
      <Stats
        of={[
          [credited, shillings(total), counted(credits.length, "deposit")],
          ["Left for staff", figure(unassigned.length), "To assign or dismiss"],
          ["Seen before", figure(seen.length), "In an earlier statement"],
          ["Ignored", figure(ignored.length), "Debits, titles and totals"],
        ]}
      />
      <Lines title={credited} columns={LINE} rows={credits} />
      <Lines<Line>
        title="Left for staff"
        columns={[...LINE, named("Why", (line) => line.verdict)]}
        rows={unassigned}
      />
      <Lines title="Seen before" columns={LINE} rows={seen} />
      <Lines title="Ignored" columns={IGNORED} rows={ignored} />
      <ColumnsFound columns={columns} />
    </>
  );
}

const COLUMNS = "date narration remarks reference amount debit credit direction balance currency status type"
  .split(" ");

export function BankStatement(): VNode {
  const { api } = useStaff();
  // The statement is kept with its report, so that what is applied is what was shown.
  const [shown, setShown] = useState<{ statement: Statement; report: Report }>();
  async function read(api: StaffApi, statement: Statement, apply: boolean): Promise<Report> {
    const report = await sendStatement(api, statement, { source: "BANK", apply });
    if (report.source !== "BANK") throw new Error("The reply is not about a bank's statement.");
    setShown({ statement, report });
    return report;
  }
  return (
    <>
      <Upload
        label="The bank's statement"
        action="Preview"
        columns={COLUMNS}
        onSend={(statement) => read(api, statement, false)}
        onStale={() => setShown(undefined)}
      />
      {shown && (
        <>
          <Verdict report={shown.report} apply={(api) => read(api, shown.statement, true)} />
          <Deposits {...shown.report} />
        </>
      )}
    </>
  );
}
