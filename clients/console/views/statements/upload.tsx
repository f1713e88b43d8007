/** Choosing a statement's file, and saying how to read it. */
import type { ComponentChildren, VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../../../typescript/src/index.ts";
import type { StaffApi } from "../../frame/api.ts";
import { Choice, Field, Form, type Values } from "../../frame/forms.tsx";
import { inWords } from "../../frame/words.ts";

export interface Statement {
  file?: File;
  /** The fields that were filled in, by the API's names. */
  hints: Values;
}

export function sendStatement(
  api: StaffApi,
  { file, hints }: Statement,
  query: { source: "SELCOM" | "BANK"; apply?: boolean },
): Promise<Schemas["SelcomStatementReport"] | Schemas["BankStatementReport"]> {
  return api.with({ upload: file }).post("/admin/statements", { query: { ...hints, ...query } });
}

const FROM_FILE = ["", "As the file suggests"] as const;

function Hints({ columns }: { columns: string[] }): VNode {
  return (
    <details>
      <summary>If the file is not read correctly</summary>
      <p class="quiet">Name a column by its heading or its position, or write “none”.</p>
      <div class="fields">
        {columns.map((name) => (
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

interface UploadProps {
  label: string;
  action: string;
  /** The columns that the operator can name. */
  columns: string[];
  onSend(statement: Statement): Promise<unknown>;
  /** Called when the form is edited or sent, which makes the last report out of date. */
  onStale(): void;
  children?: ComponentChildren;
}

export function Upload({ label, action, columns, onSend, onStale, children }: UploadProps): VNode {
  const [file, setFile] = useState<File>();
  function send(values: Values): Promise<unknown> {
    onStale();
    return onSend({ file, hints: Object.fromEntries(Object.entries(values).filter(([, value]) => value)) });
  }
  return (
    <Form class="card" action={action} onSubmit={send} onEdit={onStale}>
      <Field
        label={label}
        help="A CSV file of up to 4 MiB."
        type="file"
        accept=".csv,.tsv,.txt"
        onChange={(event) => setFile(event.currentTarget.files?.[0])}
      />
      {children}
      <Hints columns={columns} />
    </Form>
  );
}
