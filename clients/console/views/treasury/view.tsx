import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { List } from "../../frame/list.tsx";
import { Show } from "../../frame/loading.tsx";
import { Facts, Page, Section } from "../../frame/page.tsx";
import { useRead } from "../../frame/staff.ts";
import type { View } from "../../frame/view.ts";
import { inWords, shillings, when } from "../../frame/words.ts";
import { movementList, MovementPage, RecordMovement } from "./movements.tsx";

export const TOTALS = [["held", "Held"], ["owed", "Owed to customers"], ["surplus", "Surplus"]] as const;

export const coverOf = ({ surplus }: { surplus: number }): string => surplus < 0 ? "NOT_COVERED" : "COVERED";

function Position({ treasury }: { treasury: Schemas["Treasury"] }): VNode {
  const { parts, reportedFloat, reportedFloatAt } = treasury;
  return (
    <>
      <div class="pair">
        {TOTALS.map(([total, title]) => (
          <Section key={total} title={title}>
            <p class="big">{shillings(treasury[total])}</p>
            <Facts
              as="figures"
              of={Object.fromEntries(
                Object.entries(parts[total]).map(([name, part]) => [inWords(name), part]),
              )}
            />
          </Section>
        ))}
      </div>
      <p class="quiet">
        {reportedFloat !== null && reportedFloatAt
          ? `Selcom reported a float of ${shillings(reportedFloat)} on ${when(reportedFloatAt)}.`
          : "The float has not been read from Selcom yet."}
      </p>
    </>
  );
}

function Main(): VNode {
  const position = useRead((api) => api.get("/admin/treasury"));
  return (
    <Page
      title="Treasury"
      status={position.data && coverOf(position.data)}
      about="What is held at Selcom and the bank, less what customers are owed, is the business's own."
      actions={<RecordMovement />}
    >
      <Show from={position}>{(treasury) => <Position treasury={treasury} />}</Show>
      <Section title="Movements">
        <List of={movementList} />
      </Section>
    </Page>
  );
}

export const treasury: View = {
  path: "treasury",
  title: "Treasury",
  menu: { group: "Finance", icon: "bank" },
  kind: "MOVEMENT",
  Main,
  Detail: MovementPage,
};
