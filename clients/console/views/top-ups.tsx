import type { VNode } from "preact";
import type { Schemas } from "../../typescript/src/index.ts";
import { customer, exportOnly, money, named, status, text, time } from "../frame/columns.tsx";
import { AmountField, amountIn, Decision } from "../frame/decision.tsx";
import { detailPage } from "../frame/detail.tsx";
import { BY_DAYS, byChoice, byText } from "../frame/filters.tsx";
import { CustomerLink } from "../frame/links.tsx";
import { type Listing, listPage } from "../frame/list.tsx";
import { code, Facts, Section, Split } from "../frame/page.tsx";
import { Postings, Timeline } from "../frame/story.tsx";
import type { View } from "../frame/view.ts";
import { inWords, phoneNumber, shillings, when } from "../frame/words.ts";

const statusOf = (topUp: Schemas["StaffTopUp"]) => topUp.reversedAt ? "REVERSED" : topUp.status;

export const topUpList: Listing<Schemas["StaffTopUp"]> = {
  name: "top-ups",
  read: (api, query) => api.get("/admin/collections", { query }),
  opens: (topUp) => ({ kind: "TOP_UP", id: topUp.collectionRequestId }),
  filters: [
    byText("Phone or reference"),
    byChoice("status", "Status", ["COMPLETED", "AWAITING_CUSTOMER_ACTION", "PENDING", "FAILED", "EXPIRED"]),
    byChoice("channel", "Network", ["MPESA", "AIRTEL", "TIGO", "HALOPESA", "SELCOM_PESA", "CARD"]),
    ...BY_DAYS,
  ],
  columns: [
    money("Amount", (topUp) => topUp.amount),
    status(statusOf),
    customer("Customer", (topUp) => [topUp.userId, topUp.userName]),
    named("Network", (topUp) => topUp.channel),
    text("Paid from", (topUp) => topUp.msisdn),
    time("Started", (topUp) => topUp.createdAt),
    exportOnly("Receipt", (topUp) => topUp.transactionRef),
    exportOnly("Selcom order", (topUp) => topUp.selcomOrderId),
    exportOnly("Id", (topUp) => topUp.collectionRequestId),
  ],
};

function Decisions({ topUp }: { topUp: Schemas["TopUpDetail"] }): VNode | null {
  const { collectionRequestId, userId, userName, amount } = topUp;
  const params = { collectionRequestId };
  if (topUp.reversedAt) return null;
  return topUp.status === "COMPLETED"
    ? (
      <Decision
        key="reverse"
        label="Reverse"
        title="Reverse this top-up"
        parties={[userId]}
        effect="Do this only if the payment was taken back. The wallet gives back what it still holds and is frozen, and the rest is a loss."
        figures={{ "Customer": userName, "To take back": amount }}
        send={(api, { note }) =>
          api.post("/admin/collections/{collectionRequestId}/reverse", { params, body: { note } })}
        done={`Reversed ${shillings(amount)}, and froze the wallet of ${userName}.`}
      />
    )
    : (
      <Decision
        key="credit"
        label="Credit"
        title="Credit this top-up"
        parties={[userId]}
        effect="Do this only if Selcom has confirmed what the customer paid."
        figures={(typed) => ({
          "Customer": userName,
          "Asked to pay": topUp.requestedAmount,
          "To credit": amountIn(typed.amount),
        })}
        send={(api, { amount, note }) =>
          api.post("/admin/collections/{collectionRequestId}/resolve", { params, body: { amount, note } })}
        done={(typed) => `Credited ${shillings(amountIn(typed.amount))} to ${userName}.`}
      >
        <AmountField label="Amount paid (TZS)" />
      </Decision>
    );
}

const Detail = detailPage(
  (api, id) => api.get("/admin/collections/{collectionRequestId}", { params: { collectionRequestId: id } }),
  (topUp) => ({
    title: `Top-up of ${shillings(topUp.amount)}`,
    status: statusOf(topUp),
    about: (
      <>
        By <CustomerLink {...topUp} />, through {inWords(topUp.channel)}
      </>
    ),
    actions: <Decisions topUp={topUp} />,
    children: (
      <Split
        side={
          <Section title="Details">
            <Facts
              of={{
                "Paid from": phoneNumber(topUp.msisdn),
                "Started": when(topUp.createdAt),
                "Asked to pay": topUp.requestedAmount !== topUp.amount && topUp.requestedAmount,
                "Why it failed": topUp.failureReason,
                "Taken back from the wallet": topUp.recoveredAmount,
                "Lost": topUp.lostAmount,
                "Selcom's last answer": topUp.lastAnswer,
                "Receipt": code(topUp.transactionRef),
                "Selcom order": code(topUp.selcomOrderId),
                "Network's references": code(topUp.gatewayReferences.join(", ")),
                "Id": code(topUp.collectionRequestId),
              }}
            />
          </Section>
        }
      >
        <Timeline steps={topUp.timeline} />
        <Postings postings={topUp.postings} />
      </Split>
    ),
  }),
);

export const topUps: View = {
  path: "top-ups",
  title: "Top-ups",
  menu: { group: "Business", icon: "in" },
  kind: "TOP_UP",
  Main: listPage(topUpList, "Money that customers pay in, by mobile money or card."),
  Detail,
};
