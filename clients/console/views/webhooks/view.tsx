import type { VNode } from "preact";
import type { Schemas } from "../../../typescript/src/index.ts";
import { type Column, text, time } from "../../frame/columns.tsx";
import { detailPage } from "../../frame/detail.tsx";
import { CustomerLink, useHrefOf } from "../../frame/links.tsx";
import { Show } from "../../frame/loading.tsx";
import { code, Facts, Page, type PageProps, Section } from "../../frame/page.tsx";
import { useRead } from "../../frame/staff.ts";
import { Table } from "../../frame/table.tsx";
import type { View } from "../../frame/view.ts";
import { when } from "../../frame/words.ts";
import { AddWebhook, WebhookDecisions } from "./decisions.tsx";
import { Deliveries } from "./deliveries.tsx";

type Webhook = Schemas["Webhook"];

const eventsOf = ({ events }: Webhook) => events?.join(", ") ?? "Every type";
const ownerOf = ({ merchantId }: Webhook) =>
  merchantId ? <CustomerLink userId={merchantId} userName="One merchant's" /> : "Everyone's";

const COLUMNS: Column<Webhook>[] = [
  text("URL", (webhook) => webhook.url),
  text("Events", eventsOf),
  { title: "Whose", show: ownerOf, style: "short" },
  time("Added", (webhook) => webhook.createdAt),
];

function Main(): VNode {
  const all = useRead((api) => api.get("/admin/webhooks"));
  const hrefOf = useHrefOf();
  return (
    <Page
      title="Webhooks"
      about="The addresses that are told of each event, as it happens."
      actions={<AddWebhook />}
    >
      <div class="card">
        <Show from={all}>
          {(rows) => (
            <Table
              columns={COLUMNS}
              rows={rows}
              href={({ webhookId }) => hrefOf({ kind: "WEBHOOK", id: webhookId })}
              empty="There are no webhooks yet."
            />
          )}
        </Show>
      </div>
    </Page>
  );
}

/** The audit log still links to a webhook that has been deleted. */
const GONE: PageProps = { title: "Webhook", about: "This webhook has been deleted, or never existed." };

const describe = (webhook: Webhook): PageProps => ({
  title: "Webhook",
  about: webhook.url,
  actions: <WebhookDecisions {...webhook} />,
  children: (
    <>
      <Section title="Details">
        <Facts
          as="figures"
          of={{
            "Events": eventsOf(webhook),
            "Whose": ownerOf(webhook),
            "Added": when(webhook.createdAt),
            "The old secret signs until": webhook.overlapEndsAt && when(webhook.overlapEndsAt),
            "Id": code(webhook.webhookId),
          }}
        />
      </Section>
      <Deliveries webhookId={webhook.webhookId} />
    </>
  ),
});

const Detail = detailPage(
  async (api, id) => (await api.get("/admin/webhooks")).find(({ webhookId }) => webhookId === id) ?? null,
  (webhook) => webhook ? describe(webhook) : GONE,
);

export const webhooks: View = {
  path: "webhooks",
  title: "Webhooks",
  menu: { group: "Admin", icon: "bolt" },
  kind: "WEBHOOK",
  Main,
  Detail,
};
