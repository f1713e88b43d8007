import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../../../typescript/src/index.ts";
import { Choice, Field, Form, type Values } from "../../frame/forms.tsx";
import { Page } from "../../frame/page.tsx";
import { useStaff } from "../../frame/staff.ts";
import type { View } from "../../frame/view.ts";
import { inWords } from "../../frame/words.ts";
import { Comparison } from "./report.tsx";

const COLUMNS = "transid reference amount debit credit direction date status type description".split(" ");
const FROM_FILE = ["", "As the file suggests"] as const;

function Hints(): VNode {
  return (
    <details>
      <summary>If the file is not read correctly</summary>
      <p class="quiet">Name a column by its heading or its position, or write “none”.</p>
      <div class="fields">
        {COLUMNS.map((name) => (
          <Field key={name} label={`${inWords(name)} column`} name={`${name}Column`} required={false} />
        ))}
        <Choice
          label="Decimal mark"
          name="decimalMark"
          options={[FROM_FILE, ["DOT", "Dot"], ["COMMA", "Comma"]]}
        />
        <Choice
          label="Date order"
          name="dateOrder"
          options={[FROM_FILE, ["DMY", "Day first"], ["MDY", "Month first"]]}
        />
      </div>
    </details>
  );
}

function Upload(): VNode {
  const { api } = useStaff();
  const [upload, setUpload] = useState<File>();
  const [report, setReport] = useState<Schemas["SelcomStatementReport"]>();

  async function compare(values: Values): Promise<void> {
    const given = Object.fromEntries(Object.entries(values).filter(([, value]) => value));
    setReport(undefined);
    setReport(
      await api.with({ upload }).post("/admin/statements", { query: { ...given, source: "SELCOM" } }),
    );
  }

  return (
    <>
      <Form class="card" action="Compare" onSubmit={compare}>
        <Field
          label="Selcom's float statement"
          help="A CSV file of up to 4 MiB."
          type="file"
          accept=".csv,.tsv,.txt"
          onChange={(event) => setUpload(event.currentTarget.files?.[0])}
        />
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
        <Hints />
      </Form>
      {report && <Comparison {...report} />}
    </>
  );
}

function Main(): VNode {
  return (
    <Page title="Statements" about="Compare Selcom's statement with our payouts. No money moves.">
      {useStaff().me.isSuperAdmin ? <Upload /> : (
        <p class="card">
          Only a super admin can upload a statement. The{" "}
          <a href="#audit?action=STATEMENT_COMPARED">audit log</a> shows how the earlier ones compared.
        </p>
      )}
    </Page>
  );
}

export const statements: View = {
  path: "statements",
  title: "Statements",
  menu: { group: "Finance", icon: "file" },
  Main,
};
