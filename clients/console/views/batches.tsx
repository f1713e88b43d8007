import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { customer, exportOnly, money, status, text, time } from "../frame/columns.tsx";
import { Decision } from "../frame/decision.tsx";
import { detailPage } from "../frame/detail.tsx";
import { byChoice } from "../frame/filters.tsx";
import { CustomerLink } from "../frame/links.tsx";
import { List, type Listing, listPage } from "../frame/list.tsx";
import { code, Facts, Section, Stats } from "../frame/page.tsx";
import { pageOf } from "../frame/paging.ts";
import type { View } from "../frame/view.ts";
import { counted, figure, joined, when } from "../frame/words.ts";

type Batch = Schemas["BatchDetail"];

const batchList: Listing<Schemas["StaffBatch"]> = {
  name: "batches",
  read: (api, query) => api.get("/admin/batches", { query }),
  opens: (batch) => ({ kind: "BATCH", id: batch.batchId }),
  columns: [
    money("Amount", (batch) => batch.amount),
    status((batch) => batch.status),
    customer("Merchant", (batch) => [batch.userId, batch.userName]),
    text(
      "Rows",
      ({ count, counts }) =>
        joined(
          `${figure(counts.completed)} of ${figure(count)} paid`,
          counts.failed > 0 && `${figure(counts.failed)} failed`,
        ),
    ),
    time("Accepted", (batch) => batch.createdAt),
    exportOnly("Fees", (batch) => batch.fees),
    exportOnly("Total", (batch) => batch.total),
    exportOnly("Id", (batch) => batch.batchId),
  ],
};

const rowsOf = ({ payments }: Batch): Listing<Batch["payments"][number]> => ({
  name: "rows",
  read: (_, query) =>
    Promise.resolve(
      pageOf(payments.filter(({ status }) => !("status" in query) || status === query.status), query),
    ),
  opens: ({ id }) => ({ kind: "PAYOUT", id }),
  filters: [byChoice("status", "Status", ["pending", "completed", "failed"])],
  turns: ["Previous", "Next"],
  columns: [
    { ...text("Line", ({ line }) => `Line ${line}`), style: "short" },
    status((row) => row.status),
    text("Recipient", (row) => row.name, (row) => row.failureReason),
    text("Phone", (row) => row.msisdn),
    money("Amount", (row) => row.amount),
    text("Merchant's reference", (row) => row.merchantReference),
    exportOnly("Fees", (row) => row.charge),
    exportOnly("Why it failed", (row) => row.failureReason),
    exportOnly("Id", (row) => row.id),
  ],
});

function Cancel({ batchId, userId, userName, count, unsent }: Batch): VNode {
  return (
    <Decision
      label="Cancel the rest"
      title="Cancel the rows that are not yet sent"
      parties={[userId]}
      effect="They go back to the merchant with their fees, and count as failed. A row that is sent before you confirm carries on."
      figures={{ "Merchant": userName, "Not yet sent": `${figure(unsent)} of ${counted(count, "row")}` }}
      send={(api, { note }) =>
        api.post("/admin/batches/{batchId}/cancel", { params: { batchId }, body: { note } })}
      done={`The rows that were not yet sent have gone back to ${userName}`}
    />
  );
}

const Detail = detailPage(
  (api, batchId) => api.get("/admin/batches/{batchId}", { params: { batchId } }),
  (batch) => ({
    title: `Batch of ${counted(batch.count, "payout")}`,
    status: batch.status,
    about: (
      <>
        From <CustomerLink {...batch} />
      </>
    ),
    actions: batch.unsent > 0 && <Cancel {...batch} />,
    children: (
      <>
        <Stats
          of={[
            ["Paid", figure(batch.counts.completed), "Reached the recipient"],
            ["Failed", figure(batch.counts.failed), "Refunded to the merchant"],
            ["Under way", figure(batch.counts.pending - batch.unsent), "With Selcom, or in review"],
            ["Not yet sent", figure(batch.unsent), "Can still be cancelled"],
          ]}
        />
        <div class="pair">
          <Section title="Amount">
            <Facts
              as="sum"
              of={{ "For the recipients": batch.amount, "Fees": batch.fees, "Debited": batch.total }}
            />
          </Section>
          <Section title="Details">
            <Facts of={{ Accepted: when(batch.createdAt), Id: code(batch.batchId) }} />
          </Section>
        </div>
        <Section title="Rows">
          {/* The rows come with the batch, so the list starts again whenever one of them has ended. */}
          <List key={batch.counts.pending} of={rowsOf(batch)} />
        </Section>
      </>
    ),
  }),
);

export const batches: View = {
  path: "batches",
  title: "Batches",
  menu: { group: "Business", icon: "layers" },
  kind: "BATCH",
  Main: listPage(batchList, "Merchants' payments to many people at once, such as a payroll."),
  Detail,
};
