import type { VNode } from "preact";
import { Tabs } from "../../frame/filters.tsx";
import { Page } from "../../frame/page.tsx";
import { hrefOf, useRoute } from "../../frame/route.ts";
import { useStaff } from "../../frame/staff.ts";
import type { View } from "../../frame/view.ts";
import { inWords } from "../../frame/words.ts";
import { BankStatement } from "./bank.tsx";
import { SelcomStatement } from "./selcom.tsx";

const SOURCES = [
  {
    source: "SELCOM",
    about: "Compare Selcom's statement with our payouts. No money moves.",
    action: "STATEMENT_COMPARED",
    Reader: SelcomStatement,
  },
  {
    source: "BANK",
    about: "Credit the deposits in the bank's statement. You see what it would do first.",
    action: "DEPOSITS_CREDITED",
    Reader: BankStatement,
  },
];

function Main(): VNode {
  const { query } = useRoute();
  const { source, about, action, Reader } = SOURCES.find(({ source }) => source === query.source) ??
    SOURCES[0];
  const tabs = SOURCES.map((
    { source },
  ): [string, string] => [inWords(source), hrefOf("statements", undefined, { source })]);
  return (
    <Page
      title="Statements"
      about={about}
      actions={<Tabs as="segments" label="Whose statement" tabs={tabs} current={inWords(source)} />}
    >
      {useStaff().me.isSuperAdmin ? <Reader /> : (
        <p class="card">
          Only a super admin can upload a statement. The{" "}
          <a href={hrefOf("audit", undefined, { action })}>audit log</a> shows the earlier ones.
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
