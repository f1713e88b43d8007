import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { exportOnly, inCorner, money, named, text, time } from "../frame/columns.tsx";
import { Decision } from "../frame/decision.tsx";
import { byChoice } from "../frame/filters.tsx";
import { causeOf, LinkTo } from "../frame/links.tsx";
import { List, type Listing } from "../frame/list.tsx";
import { Show } from "../frame/loading.tsx";
import { code, Facts, Page, Section } from "../frame/page.tsx";
import { useRead } from "../frame/staff.ts";
import type { View } from "../frame/view.ts";
import { inWords, signed, when } from "../frame/words.ts";

const TYPES: Schemas["PlatformEntry"]["type"][] = [
  "WALLET_TOPUP",
  "WALLET_WITHDRAWAL",
  "WITHDRAWAL_REFUND",
  "ESCROW_HOLD",
  "ESCROW_RELEASE",
  "ESCROW_REFUND",
  "PLATFORM_FEE_COLLECTED",
  "TOPUP_REVERSAL",
  "TREASURY",
];

const entryList: Listing<Schemas["PlatformEntry"]> = {
  name: "entries",
  read: (api, query) => api.get("/admin/transactions", { query }),
  opens: causeOf,
  filters: [byChoice("type", "Type", TYPES)],
  columns: [
    named("Account", (entry) => entry.account),
    inCorner(money("Amount", (entry) => entry.displayAmount, signed)),
    text("Description", (entry) => entry.description),
    time("When", (entry) => entry.createdAt),
    exportOnly("Type", (entry) => entry.type),
    exportOnly("Reference", (entry) => entry.transactionRef),
  ],
};

function Finding(
  { id, kind, message, subject, subjectId, createdAt }: Schemas["Books"]["findings"][number],
): VNode {
  return (
    <article class="line">
      <div>
        <h3>{inWords(kind)}</h3>
        <p>{message}</p>
        <small>
          {when(createdAt)} ·{" "}
          {subject ? <LinkTo kind={subject.kind} id={subject.id}>{subject.label}</LinkTo> : subjectId}
        </small>
      </div>
      <Decision
        label="Close finding"
        effect={`${message} Closing this moves no money.`}
        send={(api, { note }) =>
          api.post("/admin/findings/{findingId}/close", { params: { findingId: id }, body: { note } })}
        done="The finding is closed."
      />
    </article>
  );
}

function Main(): VNode {
  const books = useRead((api) => api.get("/admin/books"));
  return (
    <Page title="Books" about="What the checks have found, and the entries in the platform's own accounts.">
      <Show from={books}>
        {({ findings, total, checkedAt, seal, sealedAt }) => (
          <>
            <Section title="Findings">
              {findings.length === 0 && <p class="empty">Nothing is amiss.</p>}
              {findings.map((finding) => <Finding key={finding.id} {...finding} />)}
            </Section>
            <Section title="Checks">
              <Facts
                as="figures"
                of={{
                  "All accounts add up to": total,
                  "Last checked": when(checkedAt),
                  "Last sealed": sealedAt ? when(sealedAt) : "Not yet",
                  "Seal": code(seal),
                }}
              />
            </Section>
          </>
        )}
      </Show>
      <Section title="The platform's entries">
        <List of={entryList} />
      </Section>
    </Page>
  );
}

export const books: View = {
  path: "books",
  title: "Books",
  menu: { group: "Finance", icon: "book" },
  queue: { name: "findings", label: "Open findings" },
  Main,
};
