import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import type { StaffApi } from "../frame/api.ts";
import { customer, exportOnly, money, status, text, time } from "../frame/columns.tsx";
import { Decision } from "../frame/decision.tsx";
import { detailPage } from "../frame/detail.tsx";
import { BY_DAYS, byChoice, byText } from "../frame/filters.tsx";
import type { Values } from "../frame/forms.tsx";
import { CustomerLink } from "../frame/links.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import { code, Facts, type Labelled, Section, Split } from "../frame/page.tsx";
import { Postings, Timeline } from "../frame/story.tsx";
import type { View } from "../frame/view.ts";
import { inWords, shillings } from "../frame/words.ts";

type Payout = Schemas["StaffPayout"];

const STATUSES: Payout["status"][] = [
  "MANUAL_REVIEW",
  "COMPLETED",
  "REFUNDED",
  "PROCESSING",
  "AWAITING_CONFIRMATION",
  "PENDING_OTP",
  "FAILED",
];

export const payoutList: Listing<Payout> = {
  name: "payouts",
  read: (api, query) => api.get("/admin/disbursements", { query }),
  opens: (payout) => ({ kind: "PAYOUT", id: payout.disbursementRequestId }),
  filters: [
    byText("Phone or reference"),
    byChoice("status", "Status", STATUSES),
    byChoice("kind", "Kind", ["WITHDRAWAL", "MERCHANT"]),
    ...BY_DAYS,
  ],
  columns: [
    money("Amount", (payout) => payout.requestedAmount),
    status((payout) => payout.status),
    customer("Customer", (payout) => [payout.userId, payout.userName]),
    text("Recipient", (payout) => payout.accountHolderName),
    text("Account", (payout) => payout.fullDestination),
    time("Started", (payout) => payout.createdAt),
    exportOnly("Platform fee", (payout) => payout.platformFee),
    exportOnly("Transfer fee", (payout) => payout.selcomFee),
    exportOnly("Total", (payout) => payout.totalDebited),
    exportOnly("Our id at Selcom", (payout) => payout.selcomTransid),
    exportOnly("Selcom's reference", (payout) => payout.selcomReference),
    exportOnly("Id", (payout) => payout.disbursementRequestId),
  ],
};

const amountsOf = (payout: Payout): Labelled => ({
  "For the recipient": payout.requestedAmount,
  "Platform fee": payout.platformFee,
  "Transfer fee": payout.selcomFee,
  "Total": payout.totalDebited,
});

function Decisions({ payout }: { payout: Payout }): VNode {
  const { disbursementRequestId, userId, userName, fullDestination } = payout;
  const [amount, total] = [payout.requestedAmount, payout.totalDebited].map(shillings);
  const shared = { parties: [userId], figures: amountsOf(payout), noteHelp: "Give Selcom's answer." };
  const resolve = (outcome: "COMPLETED" | "REFUNDED") => (api: StaffApi, { note }: Values) =>
    api.post("/admin/disbursements/{disbursementRequestId}/resolve", {
      params: { disbursementRequestId },
      body: { outcome, note },
    });
  return (
    <>
      <Decision
        {...shared}
        label="Mark as paid"
        effect={`Has Selcom confirmed that ${amount} reached ${fullDestination}?`}
        send={resolve("COMPLETED")}
        done={`Marked the payout of ${amount} as paid.`}
      />
      <Decision
        {...shared}
        label="Refund"
        effect={`Has Selcom confirmed that nothing was paid? ${total} will go back to ${userName}`}
        send={resolve("REFUNDED")}
        done={`Refunded ${total} to ${userName}`}
      />
    </>
  );
}

function Details({ payout }: { payout: Schemas["PayoutDetail"] }): VNode {
  return (
    <>
      <Section title="Amount">
        <Facts as="sum" of={amountsOf(payout)} />
      </Section>
      <Section title="Details">
        <Facts
          of={{
            "Kind": inWords(payout.kind),
            "Sent to": `${payout.bankName ?? inWords(payout.network)}, ${payout.fullDestination}`,
            "Why it failed": payout.failureReason,
            "Selcom's last answer": payout.lastAnswer,
            "Times that we asked Selcom": payout.polls > 0 && String(payout.polls),
            "Our id at Selcom": code(payout.selcomTransid),
            "Selcom's reference": code(payout.selcomReference),
            "Support reference": code(payout.supportRef),
            "Receipt": code(payout.transactionRef),
            "Id": code(payout.disbursementRequestId),
          }}
        />
      </Section>
    </>
  );
}

const Detail = detailPage(
  (api, id) =>
    api.get("/admin/disbursements/{disbursementRequestId}", { params: { disbursementRequestId: id } }),
  (payout) => ({
    title: `Payout of ${shillings(payout.requestedAmount)}`,
    status: payout.status,
    about: (
      <>
        From <CustomerLink {...payout} /> to {payout.accountHolderName}
      </>
    ),
    actions: payout.status === "MANUAL_REVIEW" && <Decisions payout={payout} />,
    children: (
      <Split side={<Details payout={payout} />}>
        {payout.status === "MANUAL_REVIEW" && (
          <div class="notice warn">
            <p>
              The wallet is debited, and nobody knows whether the money left. Ask Selcom about{" "}
              {code(payout.selcomTransid)} before you decide.
            </p>
          </div>
        )}
        <Timeline steps={payout.timeline} />
        <Postings postings={payout.postings} />
      </Split>
    ),
  }),
);

export const payouts: View = {
  path: "payouts",
  title: "Payouts",
  menu: { group: "Business", icon: "out" },
  kind: "PAYOUT",
  queue: { name: "payoutsInReview", label: "Payouts in review", query: { status: "MANUAL_REVIEW" } },
  Main: listPage(payoutList, "Customers' withdrawals and merchants' payments."),
  Detail,
};
