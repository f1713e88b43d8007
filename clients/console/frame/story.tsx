/** What happened to a request, and the money that it moved. */
import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { type Column, money } from "./columns.tsx";
import { CustomerLink } from "./links.tsx";
import { Section } from "./page.tsx";
import { toneOf } from "./pill.tsx";
import { Table } from "./table.tsx";
import { inWords, joined, when } from "./words.ts";

type Step = Schemas["Step"];
type Leg = Schemas["Posting"]["legs"][number];

function headline({ kind, what, actorName }: Step): string {
  if (kind === "GATEWAY") return `Selcom answered: ${what}`;
  if (kind === "FINDING") return `Finding: ${inWords(what)}`;
  return actorName ? `${inWords(what)} by ${actorName}` : inWords(what);
}

export function Timeline({ steps }: { steps: Step[] }): VNode {
  return (
    <Section title="Timeline">
      <ol class="timeline">
        {steps.map((step, index) => (
          <li key={index} data-tone={step.kind === "FINDING" ? "warn" : toneOf(step.what)}>
            <p>{headline(step)}</p>
            {step.detail && <p class="quiet">{step.detail}</p>}
            <time class="quiet">{when(step.at)}{step.at.slice(16, 19)}</time>
          </li>
        ))}
      </ol>
    </Section>
  );
}

const LEGS: Column<Leg>[] = [
  {
    title: "Account",
    show: ({ account, userId, userName, transactionRef }) => (
      <>
        {userId
          ? (
            <>
              Wallet of <CustomerLink userId={userId} userName={userName ?? userId} />
            </>
          )
          : inWords(account)}
        <small>{transactionRef}</small>
      </>
    ),
  },
  money("Debit", ({ amount }) => amount < 0 ? -amount : null),
  money("Credit", ({ amount }) => amount > 0 ? amount : null),
];

export function Postings({ postings }: { postings: Schemas["Posting"][] }): VNode {
  return (
    <Section title="Postings">
      {postings.length === 0 && <p class="empty">No money has moved.</p>}
      {postings.map(({ cause, description, at, legs }, index) => (
        <div key={index} class="posting">
          <h3>{inWords(cause)}</h3>
          <p class="quiet">{joined(when(at), description)}</p>
          <Table columns={LEGS} rows={legs} />
        </div>
      ))}
    </Section>
  );
}
