/** How Selcom's statement compares with our payouts. */
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../../../typescript/src/index.ts";
import { type Column, link, money, named, status, text } from "../../frame/columns.tsx";
import { Field } from "../../frame/forms.tsx";
import { Stats } from "../../frame/page.tsx";
import { useStaff } from "../../frame/staff.ts";
import { day, figure } from "../../frame/words.ts";
import { ColumnsFound, Lines } from "./lines.tsx";
import { sendStatement, type Statement, Upload } from "./upload.tsx";

type Report = Schemas["SelcomStatementReport"];
type Line = Partial<Schemas["StatementLine"]> & { line: number };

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

function Comparison({ matched, different, unknown, missing, ignored, columns }: Report): VNode {
  const agrees = different.length + unknown.length + missing.length === 0;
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
      <ColumnsFound columns={columns} />
    </>
  );
}

const COLUMNS = "transid reference amount debit credit direction date status type description".split(" ");

export function SelcomStatement(): VNode {
  const { api } = useStaff();
  const [report, setReport] = useState<Report>();
  async function compare(statement: Statement): Promise<void> {
    const reply = await sendStatement(api, statement, { source: "SELCOM" });
    if (reply.source === "SELCOM") setReport(reply);
  }
  return (
    <>
      <Upload
        label="Selcom's float statement"
        action="Compare"
        columns={COLUMNS}
        onSend={compare}
        onStale={() => setReport(undefined)}
      >
        <div class="fields">
          <Field
            label="From"
            name="startDate"
            type="date"
            required={false}
            help="By default, its first line's day."
          />
          <Field
            label="To"
            name="endDate"
            type="date"
            required={false}
            help="By default, its last line's day."
          />
        </div>
      </Upload>
      {report && <Comparison {...report} />}
    </>
  );
}
