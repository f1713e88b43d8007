/** What a webhook has been sent, and sending it more. */
import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Schemas } from "../../../typescript/src/index.ts";
import type { StaffApi } from "../../frame/api.ts";
import { type Column, exportOnly, status, text, time } from "../../frame/columns.tsx";
import { byChoice } from "../../frame/filters.tsx";
import { List, type Listing } from "../../frame/list.tsx";
import { json, Section } from "../../frame/page.tsx";
import { explain } from "../../frame/problem.tsx";
import { useStaff } from "../../frame/staff.ts";
import { counted, joined, when } from "../../frame/words.ts";

type Delivery = Schemas["Delivery"];

/** Sends without asking for confirmation, because a receiver must already cope with repeated events. */
function Send({ label, send }: { label: string; send(api: StaffApi): Promise<Delivery> }): VNode | null {
  const { api, me, announce, refresh } = useStaff();
  const [isBusy, setBusy] = useState(false);
  if (!me.isSuperAdmin) return null;
  function run(): void {
    setBusy(true);
    send(api).then(
      ({ event }) => (announce(`Sending ${event.type}. The answer will show under Deliveries.`), refresh()),
      (error) => announce(explain(error), "bad"),
    ).finally(() => setBusy(false));
  }
  return <button type="button" disabled={isBusy} onClick={run}>{label}</button>;
}

const COLUMNS: Column<Delivery>[] = [
  {
    ...exportOnly("Event", ({ event }) => event.type),
    show: ({ event }) => (
      <details>
        <summary>{event.type}</summary>
        {json(event)}
      </details>
    ),
  },
  status((delivery) => delivery.status),
  text(
    "Last answer",
    (delivery) => delivery.lastAnswer ?? "None yet",
    ({ attempts, nextAttemptAt }) =>
      joined(counted(attempts, "attempt"), nextAttemptAt && `Next on ${when(nextAttemptAt)}`),
  ),
  time("Happened", ({ event }) => event.timestamp.slice(0, 19)),
  exportOnly("Event's id", ({ event }) => event.id),
];

const deliveriesOf = (webhookId: string, maySend: boolean): Listing<Delivery> => {
  const redeliver = ({ deliveryId }: Delivery) => (
    <Send
      label="Send again"
      send={(api) =>
        api.post("/admin/webhooks/{webhookId}/deliveries/{deliveryId}/redeliver", {
          params: { webhookId, deliveryId },
        })}
    />
  );
  return {
    name: "deliveries",
    read: (api, query) => api.get("/admin/webhooks/{webhookId}/deliveries", { params: { webhookId }, query }),
    filters: [byChoice("status", "Status", ["PENDING", "DELIVERED", "FAILED"])],
    columns: maySend ? [...COLUMNS, { title: "Action", show: redeliver, style: "short" }] : COLUMNS,
  };
};

/** The list polls, because the receiver's answer arrives after the request that sent the event has ended. */
const READ_EVERY_MS = 3000;

export function Deliveries({ webhookId }: { webhookId: string }): VNode {
  const { me } = useStaff();
  const test = (api: StaffApi) => api.post("/admin/webhooks/{webhookId}/test", { params: { webhookId } });
  return (
    <Section title="Deliveries" aside={<Send label="Send a test event" send={test} />}>
      <List of={deliveriesOf(webhookId, me.isSuperAdmin)} everyMs={READ_EVERY_MS} />
    </Section>
  );
}
